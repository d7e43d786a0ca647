install(FILES flashgang.service DESTINATION lib/systemd/system)
install(FILES 70-flashgang.rules DESTINATION lib/udev/rules.d)
install(FILES flashgang.sysusers DESTINATION lib/sysusers.d RENAME flashgang.conf)
install(FILES flashgang.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES flashgangd.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
foreach(program flashgang flashgangd)
  install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
          RENAME ${program})
endforeach()
install(FILES ../README.md ../LICENSE TYPE DOC)
install(FILES ../LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY ../docs ../configs ../examples ../proto TYPE DOC USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)

# Only the package reaches outside its prefix.
set(CPACK_INSTALLED_DIRECTORIES ${CMAKE_CURRENT_SOURCE_DIR}/etc etc)
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Flashgang project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A daemon, a client and a library that write, verify, protect and serialize
SPI NOR flash on many sockets at once: spidev, serprog, FTDI, CH341A and CH347.")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "acl, passwd")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
include(CPack)
