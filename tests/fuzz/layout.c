#include "image/layout.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FG_AUTO_FREE char *text = text_of(data, size);
    struct fg_range range;
    struct fg_error error;

    if (fg_layout_find(text, "boot", &range, &error))
        REQUIRE(range.length && fg_layout_find(text, NULL, NULL, &error));
    return 0;
}
