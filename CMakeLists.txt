cmake_minimum_required(VERSION 3.18)
project(flashgang VERSION 0.3.0 LANGUAGES C
        DESCRIPTION "Networked gang programmer for SPI NOR flash")

option(FLASHGANG_TESTS "Build the tests and the benchmark's tools" OFF)
option(FLASHGANG_FLEET "Join fleets, if libnats is there" ON)
option(FLASHGANG_USB "Drive FTDI and WCH programmers, if libftdi1 and libusb are there" ON)
option(FLASHGANG_WERROR "Treat warnings as errors" OFF)
set(FLASHGANG_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64
                        FLASHGANG_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes
                    -Wvla -Wno-missing-field-initializers -Wno-format-nonliteral
                    $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>
                    $<$<BOOL:${FLASHGANG_WERROR}>:-Werror>)

# Linked by every target except the spidev shim, which is loaded into other programs too.
add_library(sanitizers INTERFACE)
if(FLASHGANG_SANITIZE)
  target_compile_options(sanitizers INTERFACE -fsanitize=${FLASHGANG_SANITIZE}
                         -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(sanitizers INTERFACE -fsanitize=${FLASHGANG_SANITIZE})
endif()

add_subdirectory(core)
add_subdirectory(common)
add_subdirectory(daemon)
add_subdirectory(clients/cli)
add_subdirectory(packaging)
if(FLASHGANG_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
