pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
add_executable(unit-tests ${unit_sources})
target_link_libraries(unit-tests PRIVATE daemon PkgConfig::CUNIT)
add_test(NAME unit COMMAND unit-tests)

# It carries its own simulator, built without sanitizers, so that any program can load it.
file(GLOB shim_sources CONFIGURE_DEPENDS shim/*.c ../core/sim/*.c)
list(FILTER shim_sources EXCLUDE REGEX "/(sim_bus|gpiod[12])\\.c$")
# The shim stands in for libusb, and so takes only its header.
pkg_check_modules(SHIM_USB libusb-1.0)
if(NOT SHIM_USB_FOUND)
  list(FILTER shim_sources EXCLUDE REGEX "/usb_[a-z0-9]+\\.c$")
endif()
add_library(shim-model OBJECT ${shim_sources} devices/record.c ../core/base/error.c
            ../core/bus/clock.c)
target_include_directories(shim-model PUBLIC ../core)
target_include_directories(shim-model SYSTEM PRIVATE ${SHIM_USB_INCLUDE_DIRS})
target_link_libraries(shim-model PUBLIC Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(shim-model PROPERTIES POSITION_INDEPENDENT_CODE ON)

# The two versions of libgpiod share names, so a shim has the face of just one.
function(add_shim name face gpiod_include)
  add_library(${name} SHARED shim/${face})
  target_include_directories(${name} SYSTEM PUBLIC ${gpiod_include})
  target_link_libraries(${name} PRIVATE shim-model)
  target_link_options(${name} PRIVATE -Wl,-Bsymbolic)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
endfunction()

set(FLASHGANG_GPIOD2_INCLUDE "" CACHE PATH "Where libgpiod 2's gpiod.h is, on a system with 1.x")
if(GPIOD_VERSION VERSION_LESS 2)
  add_shim(shim gpiod1.c "${GPIOD_INCLUDE_DIRS}")
  set(gpiod2_include ${FLASHGANG_GPIOD2_INCLUDE})
else()
  add_shim(shim gpiod2.c "${GPIOD_INCLUDE_DIRS}")
  set(gpiod2_include ${GPIOD_INCLUDEDIR})
endif()

# The daemon on libgpiod 2, whatever the system has. Its own gpio_v2.o keeps the linker from taking
# the core's back end, and the shim stands in for the library.
if(gpiod2_include)
  add_shim(shim-gpiod2 gpiod2.c ${gpiod2_include})
  add_executable(flashgangd-gpiod2 ../daemon/main.c ../core/bus/gpio_v2.c)
  target_link_libraries(flashgangd-gpiod2 PRIVATE daemon core shim-gpiod2)
endif()

add_executable(serprog-device devices/serprog.c devices/serprog_commands.c devices/record.c)
target_link_libraries(serprog-device PRIVATE core)

# A daemon that takes every read-back for right, to show that the fault campaign can fail.
add_executable(flashgangd-blind ../daemon/main.c faults/blind.c)
target_link_libraries(flashgangd-blind PRIVATE daemon)
target_link_options(flashgangd-blind PRIVATE -Wl,--wrap=fg_array_compare)

add_executable(transcode rpc/transcode.c)
target_link_libraries(transcode PRIVATE daemon)

add_executable(write_text ../examples/write_text.c)
target_include_directories(write_text PRIVATE ../core/include)
target_link_libraries(write_text PRIVATE libflashgang sanitizers)

add_subdirectory(cells)
add_subdirectory(fuzz)

# So that the code of a build without libnats is checked too.
add_library(link-none OBJECT ../daemon/fleet/link_none.c)
target_link_libraries(link-none PRIVATE daemon)
