/* A map is read within its source, and its regions end below 4 GiB. */
#include "image/maps.h"
#include "fuzz.h"

static bool read_bytes(void *context, struct fg_range range, uint8_t *bytes,
                       FG_UNUSED struct fg_error *error)
{
    const struct fg_mapping *file = context;

    REQUIRE(range.start <= file->length && range.length <= file->length - range.start);
    memcpy(bytes, file->bytes + range.start, range.length);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct fg_map_source source = {read_bytes, &(struct fg_mapping){data, size},
                                         (uint32_t)size};

    for (int is_ifd = 0; is_ifd < 2; is_ifd++) {
        FG_AUTO_LAYOUT layout = {0};
        struct fg_error error;
        struct fg_range range;

        if (!(is_ifd ? fg_ifd_find : fg_fmap_find)(&source, &layout, &error))
            continue;
        for (size_t i = 0; i < layout.count; i++)
            if (fg_layout_find(&layout, layout.regions[i].name, &range, &error))
                REQUIRE(fg_range_end(range) > range.start);
    }
    return 0;
}
