pkg_check_modules(CLI_LIBS REQUIRED IMPORTED_TARGET libcurl jansson)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(flashgang ${sources})
target_link_libraries(flashgang PRIVATE common PkgConfig::CLI_LIBS)
install(TARGETS flashgang)
