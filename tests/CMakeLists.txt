pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
add_executable(unit-tests ${unit_sources})
target_link_libraries(unit-tests PRIVATE daemon PkgConfig::CUNIT)
add_test(NAME unit COMMAND unit-tests)

# It carries its own simulator, built without sanitizers, so that any program can load it.
file(GLOB shim_sources CONFIGURE_DEPENDS shim/*.c ../core/sim/*.c)
list(FILTER shim_sources EXCLUDE REGEX "sim_bus\\.c$")
add_library(shim MODULE ${shim_sources} ../core/base/error.c ../core/bus/clock.c)
target_include_directories(shim PRIVATE ../core)
target_link_libraries(shim PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
target_link_options(shim PRIVATE -Wl,-Bsymbolic)
set_target_properties(shim PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
