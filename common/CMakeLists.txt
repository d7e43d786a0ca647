file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(common STATIC ${sources})
target_include_directories(common PUBLIC ..)
target_link_libraries(common PUBLIC core Threads::Threads)
