#include "base/ranges.h"

struct fg_ranges fg_ranges_of(uint32_t start, uint32_t length)
{
    return (struct fg_ranges){.count = length ? 1 : 0, .items = {{start, length}}};
}

static bool push(struct fg_ranges *set, uint32_t start, uint32_t end)
{
    if (start >= end)
        return true;
    if (set->count == FG_MAX_RANGES)
        return false;
    set->items[set->count++] = (struct fg_range){start, end - start};
    return true;
}

bool fg_ranges_add(struct fg_ranges *set, struct fg_range range)
{
    struct fg_ranges sum = {0};
    uint32_t start = range.start;
    uint32_t end = fg_range_end(range);
    size_t at = 0;

    if (range.length == 0)
        return true;
    for (; at < set->count && fg_range_end(set->items[at]) < start; at++)
        sum.items[sum.count++] = set->items[at];
    for (; at < set->count && set->items[at].start <= end; at++) {
        start = FG_MIN(start, set->items[at].start);
        end = FG_MAX(end, fg_range_end(set->items[at]));
    }
    if (!push(&sum, start, end))
        return false;
    for (; at < set->count; at++)
        if (!push(&sum, set->items[at].start, fg_range_end(set->items[at])))
            return false;
    *set = sum;
    return true;
}

bool fg_ranges_remove(struct fg_ranges *set, struct fg_range range)
{
    struct fg_ranges rest = {0};

    if (range.length == 0)
        return true;
    FG_RANGES_EACH(item, set) {
        uint32_t end = fg_range_end(*item);

        if (!push(&rest, item->start, FG_MIN(end, range.start)) ||
            !push(&rest, FG_MAX(item->start, fg_range_end(range)), end))
            return false;
    }
    *set = rest;
    return true;
}

struct fg_ranges fg_ranges_union(const struct fg_ranges *a, const struct fg_ranges *b)
{
    struct fg_ranges result = *a;

    FG_RANGES_EACH(item, b)
        fg_ranges_add(&result, *item);
    return result;
}

struct fg_ranges fg_ranges_minus(const struct fg_ranges *a, const struct fg_ranges *b)
{
    struct fg_ranges result = *a;

    FG_RANGES_EACH(item, b)
        fg_ranges_remove(&result, *item);
    return result;
}

bool fg_ranges_overlap(const struct fg_ranges *set, struct fg_range range)
{
    FG_RANGES_EACH(item, set)
        if (fg_range_overlaps(*item, range))
            return true;
    return false;
}

bool fg_ranges_cover(const struct fg_ranges *set, struct fg_range range)
{
    FG_RANGES_EACH(item, set)
        if (item->start <= range.start && fg_range_end(range) <= fg_range_end(*item))
            return true;
    return range.length == 0;
}

bool fg_ranges_cover_all(const struct fg_ranges *set, const struct fg_ranges *inner)
{
    FG_RANGES_EACH(item, inner)
        if (!fg_ranges_cover(set, *item))
            return false;
    return true;
}

bool fg_ranges_equal(const struct fg_ranges *a, const struct fg_ranges *b)
{
    return a->count == b->count && memcmp(a->items, b->items, a->count * sizeof(a->items[0])) == 0;
}

struct fg_ranges_text fg_ranges_format(const struct fg_ranges *set)
{
    const size_t shown = FG_MIN(set->count, 5);
    struct fg_ranges_text out = {"nothing"};
    size_t used = 0;

    for (size_t i = 0; i < shown; i++)
        used +=
            (size_t)snprintf(out.text + used, sizeof(out.text) - used, "%s" FG_ADDR "-" FG_ADDR,
                             i ? ", " : "", set->items[i].start, fg_range_end(set->items[i]) - 1);
    if (shown < set->count)
        snprintf(out.text + used, sizeof(out.text) - used, " and %zu more", set->count - shown);
    return out;
}

void fg_ranges_take_in(struct fg_ranges *set, struct fg_range range)
{
    const struct fg_range last = set->items[FG_MAX_RANGES - 1];
    const uint32_t start = FG_MIN(range.start, last.start);

    if (!fg_ranges_add(set, range))
        fg_ranges_add(
            set, (struct fg_range){start, FG_MAX(fg_range_end(range), fg_range_end(last)) - start});
}
