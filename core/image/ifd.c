/* Intel's flash descriptor, in the first 4 KiB. The regions have the names that flashrom gives. */
#include "image/maps.h"
#include "image/parser.h"

#define DESCRIPTOR_BYTES 4096
#define SIGNATURE 0x0FF0A55A
/* ICH8 has it at 0. */
#define SIGNATURE_AT 16
#define OLDEST_REGIONS 5
#define BLOCK_BITS 12
#define BLOCK_MASK 0x7FFF

static const char *const names[] = {"fd",    "bios",  "me",    "gbe",  "pd", "reg5",
                                    "bios2", "reg7",  "ec",    "reg9", "ie", "10gbe",
                                    "reg12", "reg13", "reg14", "reg15"};

/* One that is not in use ends before it starts, or is all ones or all zeros. */
static struct fg_range range_of(uint32_t word, size_t index)
{
    const uint32_t first = word & BLOCK_MASK;
    const uint32_t last = word >> 16 & BLOCK_MASK;

    if (last < first || first == BLOCK_MASK || (index && !word))
        return (struct fg_range){0};
    return (struct fg_range){first << BLOCK_BITS, (last - first + 1) << BLOCK_BITS};
}

static bool add_regions(const uint8_t *descriptor, const uint8_t *map, struct fg_layout *layout,
                        struct fg_error *error)
{
    const size_t start = (size_t)map[2] << 4;
    const size_t masters = (size_t)map[4] << 4;
    const size_t end = masters > start ? masters : DESCRIPTOR_BYTES;
    /* Since the 100 series the count is 0, and the list runs up to that of the masters. */
    const size_t count = map[3] & 7 ? FG_MAX((map[3] & 7u) + 1, OLDEST_REGIONS) : FG_COUNT(names);

    if (!start || range_of(fg_little_endian(descriptor + start, 4), 0).length == 0)
        return fg_fail(error, FG_BAD_IMAGE, "the Intel flash descriptor is damaged");
    for (size_t i = 0; i < count && start + 4 * i < end; i++) {
        const struct fg_range range = range_of(fg_little_endian(descriptor + start + 4 * i, 4), i);

        if (range.length && !fg_layout_add(layout, names[i], range, error))
            return false;
    }
    fg_layout_finish(layout);
    return true;
}

bool fg_ifd_find(const struct fg_map_source *source, struct fg_layout *layout,
                 struct fg_error *error)
{
    uint8_t descriptor[DESCRIPTOR_BYTES];

    if (source->size < DESCRIPTOR_BYTES)
        return true;
    if (!source->read(source->context, (struct fg_range){0, DESCRIPTOR_BYTES}, descriptor, error))
        return false;
    for (size_t at = 0; at <= SIGNATURE_AT; at += SIGNATURE_AT)
        if (fg_little_endian(descriptor + at, 4) == SIGNATURE)
            return add_regions(descriptor, descriptor + at + 4, layout, error);
    return true;
}
