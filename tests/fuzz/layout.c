#include "image/layout.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FG_AUTO_FREE char *text = text_of(data, size);
    FG_AUTO_LAYOUT layout = {0};
    struct fg_range range;
    struct fg_error error;

    if (fg_layout_parse(text, &layout, &error) && fg_layout_find(&layout, "boot", &range, &error))
        REQUIRE(range.length);
    return 0;
}
