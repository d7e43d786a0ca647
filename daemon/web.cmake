# Makes the C file that holds the web page, and gives its path in `web_source`.
set(web_folder ${PROJECT_SOURCE_DIR}/web)
set(web_source ${CMAKE_CURRENT_BINARY_DIR}/web_files.c)
file(GLOB_RECURSE web_paths CONFIGURE_DEPENDS
     ${web_folder}/*.html ${web_folder}/*.css ${web_folder}/*.js ${web_folder}/*.svg)

set(blobs "")
set(rows "")
foreach(path ${web_paths})
  file(RELATIVE_PATH name ${web_folder} ${path})
  string(MAKE_C_IDENTIFIER "web_${name}" symbol)
  string(APPEND blobs "EMBED(${symbol}, \"${path}\");\n")
  string(APPEND rows "    {\"/${name}\", ${symbol}, ${symbol}_end},\n")
endforeach()
file(CONFIGURE OUTPUT ${web_source} @ONLY CONTENT [[
#include "http/web_files.h"

#define EMBED(name, path) \
    __asm__(".pushsection .rodata\n" #name ": .incbin \"" path "\"\n" #name "_end:\n.popsection"); \
    __attribute__((visibility("hidden"))) extern const char name[], name##_end[]

@blobs@
const struct web_file web_files[] = {
@rows@    {0},
};
]])
set_source_files_properties(${web_source} PROPERTIES OBJECT_DEPENDS "${web_paths}")
