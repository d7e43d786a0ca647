pkg_check_modules(DAEMON_LIBS REQUIRED IMPORTED_TARGET libmicrohttpd jansson sqlite3>=3.35 inih
                  libcurl)

add_library(support STATIC support/alloc.c support/system.c)
target_include_directories(support PUBLIC .)
target_link_libraries(support PUBLIC core Threads::Threads)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "daemon/(main\\.c|support/[^/]*)$")
if(FLASHGANG_FLEET)
  pkg_check_modules(NATS IMPORTED_TARGET libnats>=3.4)
endif()
if(FLASHGANG_FLEET AND NATS_FOUND)
  set(has_nats 1)
  list(FILTER sources EXCLUDE REGEX "link_none\\.c$")
else()
  set(has_nats 0)
  list(FILTER sources EXCLUDE REGEX "link_nats\\.c$")
endif()
include(web.cmake)
add_library(daemon STATIC ${sources} ${web_source})
target_link_libraries(daemon PUBLIC support PkgConfig::DAEMON_LIBS m
                      PRIVATE $<${has_nats}:PkgConfig::NATS>)
target_compile_definitions(daemon PRIVATE FLASHGANG_HAS_NATS=${has_nats})

pkg_check_modules(SYSTEMD IMPORTED_TARGET libsystemd)
if(SYSTEMD_FOUND)
  target_compile_definitions(daemon PRIVATE FLASHGANG_HAS_SYSTEMD)
  target_link_libraries(daemon PRIVATE PkgConfig::SYSTEMD)
endif()

add_executable(flashgangd main.c)
target_link_libraries(flashgangd PRIVATE daemon)
install(TARGETS flashgangd)
