pkg_check_modules(DAEMON_LIBS REQUIRED IMPORTED_TARGET libmicrohttpd jansson sqlite3>=3.35 inih
                  libcurl)

add_library(support STATIC support/alloc.c support/system.c)
target_include_directories(support PUBLIC .)
target_link_libraries(support PUBLIC core Threads::Threads)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "daemon/(main\\.c|support/[^/]*)$")
include(web.cmake)
add_library(daemon STATIC ${sources} ${web_source})
target_link_libraries(daemon PUBLIC support PkgConfig::DAEMON_LIBS m)

pkg_check_modules(SYSTEMD IMPORTED_TARGET libsystemd)
if(SYSTEMD_FOUND)
  target_compile_definitions(daemon PRIVATE FLASHGANG_HAS_SYSTEMD)
  target_link_libraries(daemon PRIVATE PkgConfig::SYSTEMD)
endif()

add_executable(flashgangd main.c)
target_link_libraries(flashgangd PRIVATE daemon)
install(TARGETS flashgangd)
