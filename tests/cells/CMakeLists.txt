file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(cell-campaign ${sources})
target_link_libraries(cell-campaign PRIVATE core)
target_link_options(cell-campaign PRIVATE -Wl,--wrap=pread64,--wrap=pwrite64)
