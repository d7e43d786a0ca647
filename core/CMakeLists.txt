pkg_check_modules(GPIOD REQUIRED IMPORTED_TARGET libgpiod)
pkg_check_modules(IMAGE_LIBS REQUIRED IMPORTED_TARGET libelf nettle zlib)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
if(GPIOD_VERSION VERSION_LESS 2)
  list(FILTER sources EXCLUDE REGEX "gpio_v2\\.c$")
else()
  list(FILTER sources EXCLUDE REGEX "gpio_v1\\.c$")
endif()

add_library(core STATIC ${sources})
set_target_properties(core PROPERTIES OUTPUT_NAME flashgang)
target_include_directories(core PUBLIC .)
target_link_libraries(core PUBLIC sanitizers PkgConfig::IMAGE_LIBS PRIVATE PkgConfig::GPIOD)
