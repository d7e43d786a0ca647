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

# A daemon that takes every read-back for right, to show that the fault campaign can fail.
add_executable(flashgangd-blind ../daemon/main.c faults/blind.c)
target_link_libraries(flashgangd-blind PRIVATE daemon)
target_link_options(flashgangd-blind PRIVATE -Wl,--wrap=fg_array_compare)

add_executable(write_text ../examples/write_text.c)
target_include_directories(write_text PRIVATE ../core/include)
target_link_libraries(write_text PRIVATE libflashgang sanitizers)

add_subdirectory(cells)
add_subdirectory(fuzz)

# So that the code of a build without libnats is checked too.
add_library(link-none OBJECT ../daemon/fleet/link_none.c)
target_link_libraries(link-none PRIVATE daemon)
