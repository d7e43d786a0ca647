#include "diff_target.h"

/* Each is stored as an image, so a target in more pieces is read with its smallest gaps. */
#define MOST_READS 16

struct segments {
    struct fg_segment *items;
    size_t count;
};

json_t *diff_placements(json_t *step)
{
    json_t *several = json_object_get(step, "images");

    return several ? json_incref(several) : json_pack("[O]", step);
}

/* A region that is still a name is one of the chip's own map, and the unit says where it lay. */
static const json_t *place_of(const json_t *named, const json_t *unit)
{
    JSON_EACH(region, json_object_get(unit, "regions"))
        if (text_equal(text_at(region.value, "region"), text_at(named, "region")))
            return region.value;
    return named;
}

static struct fg_range range_on_chip(const json_t *range, const json_t *unit)
{
    const json_t *place = place_of(range, unit);
    const double size = number_at(unit, "size");
    const double start = FG_MIN(number_at(place, "start"), size);
    const double length = json_object_get(place, "length") ? number_at(place, "length") : size;

    return (struct fg_range){(uint32_t)start, (uint32_t)FG_MIN(length, size - start)};
}

static struct fg_ranges windows_of(const json_t *step, const json_t *unit)
{
    const json_t *ranges = json_object_get(step, "ranges");
    struct fg_ranges windows = fg_ranges_of(0, ranges ? 0 : (uint32_t)number_at(unit, "size"));

    JSON_EACH(range, ranges)
        fg_ranges_add(&windows, range_on_chip(range.value, unit));
    JSON_EACH(range, json_object_get(step, "keep"))
        fg_ranges_remove(&windows, range_on_chip(range.value, unit));
    return windows;
}

static void add_moved(struct segments *segments, const struct fg_ranges *windows,
                      const struct fg_segment *from, int64_t shift)
{
    const int64_t start = from->start + shift;

    FG_RANGES_EACH(window, windows) {
        const int64_t first = FG_MAX(start, (int64_t)window->start);
        const int64_t end = FG_MIN(start + from->length, (int64_t)fg_range_end(*window));

        if (first < end)
            *LIST_ADD(segments) =
                (struct fg_segment){(uint32_t)first, (uint32_t)(end - first),
                                    from->data ? from->data + (first - start) : NULL};
    }
}

/* What lies below the base is for another memory, wherever the offset would take it. */
static void add_image(struct segments *segments, struct fg_ranges windows, const json_t *placement,
                      const json_t *unit, const struct fg_image *image)
{
    const uint32_t offset =
        (uint32_t)(number_at(placement, "offset") + number_at(place_of(placement, unit), "start"));

    fg_ranges_remove(&windows, (struct fg_range){0, offset});
    for (size_t i = 0; i < image->count; i++)
        add_moved(segments, &windows, &image->segments[i],
                  offset - (int64_t)number_at(placement, "base"));
}

static void blank_the_rest(struct segments *segments, const struct fg_ranges *windows,
                           uint32_t size)
{
    FG_AUTO_FREE struct fg_segment *room = xcalloc(2 * segments->count + 1, sizeof(*room));
    const struct fg_target whole =
        fg_target_fill_gaps(&(struct fg_target){segments->items, segments->count}, size, room);

    segments->count = 0;
    for (size_t i = 0; i < whole.count; i++)
        add_moved(segments, windows, &whole.segments[i], 0);
}

struct fg_target diff_target(json_t *step, const json_t *unit, const struct fetched_images *images)
{
    json_auto_t *placements = diff_placements(step);
    const struct fg_ranges windows = windows_of(step, unit);
    struct segments segments = {0};

    JSON_EACH(placement, placements)
        add_image(&segments, windows, placement.value, unit, &images->items[placement.count - 1]);
    if (segments.count)
        qsort(segments.items, segments.count, sizeof(struct fg_segment), segments_by_start);
    if (text_equal(text_at(step, "rest"), "ERASE"))
        blank_the_rest(&segments, &windows, (uint32_t)number_at(unit, "size"));
    return (struct fg_target){segments.items, segments.count};
}

void diff_target_free(struct fg_target *target)
{
    free((void *)target->segments);
}

/* NULL if that takes too many. */
static json_t *reads_across(const struct fg_target *target, uint32_t widest_gap)
{
    json_auto_t *steps = json_array();

    for (size_t i = 0; i < target->count;) {
        const uint32_t start = target->segments[i].start;
        uint32_t end = start;

        for (; i < target->count && target->segments[i].start - end <= widest_gap; i++)
            end = target->segments[i].start + target->segments[i].length;
        if (json_array_size(steps) == MOST_READS)
            return NULL;
        json_array_append_new(steps, json_pack("{s{sIsI}}", "read", "start", (json_int_t)start,
                                               "length", (json_int_t)(end - start)));
    }
    return json_incref(steps);
}

json_t *diff_read_steps(const struct fg_target *target)
{
    json_t *steps = NULL;

    for (uint32_t gap = 0; !steps; gap = 2 * gap + 1)
        steps = reads_across(target, gap);
    return steps;
}
