#include "unit/step_ranges.h"

#define LARGEST_CHIP (256 * FG_MIB)

static bool accept_range(const struct fg_layout *layout, struct range *range,
                         struct fg_error *error)
{
    struct fg_range region;

    if (!range->region)
        return !range->has_length || range->length ||
               fg_fail(error, FG_INVALID_ARGUMENT, "a range cannot have the length 0");
    if (range->start || range->has_length)
        return fg_fail(error, FG_INVALID_ARGUMENT, "region cannot stand beside start or length");
    if (!fg_layout_find(layout, range->region, &region, error))
        return false;
    free(range->region);
    *range = (struct range){region.start, true, region.length};
    return true;
}

bool ranges_accept(const struct fg_layout *layout, struct range *ranges, size_t count,
                   struct fg_error *error)
{
    struct fg_ranges set;

    if (count > FG_MAX_SECTORS)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d ranges", FG_MAX_SECTORS);
    for (size_t i = 0; i < count; i++)
        if (!accept_range(layout, &ranges[i], error))
            return false;
    return ranges_resolve(ranges, count, NULL, &set, error);
}

bool ranges_accept_read(const struct fg_layout *layout, struct read_step *step,
                        struct fg_error *error)
{
    struct range range = {step->start, step->has_length, step->length, step->region};
    bool ok = ranges_accept(layout, &range, 1, error);

    *step = (struct read_step){range.start, range.has_length, range.length, range.region};
    return ok;
}

bool ranges_resolve(const struct range *ranges, size_t count, const struct fg_part *part,
                    struct fg_ranges *set, struct fg_error *error)
{
    const uint32_t size = part ? part->size : LARGEST_CHIP;

    *set = fg_ranges_of(0, count ? 0 : size);
    for (size_t i = 0; i < count; i++) {
        const uint32_t start = ranges[i].start;
        const uint32_t length =
            ranges[i].has_length ? ranges[i].length : size - FG_MIN(start, size);

        if (part && !fg_part_check_fit(part, start, length, error))
            return false;
        if (start >= size || length > size - start)
            return fg_fail(error, FG_DOES_NOT_FIT, "the range at " FG_ADDR " does not fit any chip",
                           start);
        if (!fg_ranges_add(set, (struct fg_range){start, length}))
            return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d separate ranges", FG_MAX_RANGES);
    }
    return true;
}
