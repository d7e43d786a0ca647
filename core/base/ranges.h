/* Sets of chip addresses, held by value as sorted ranges that do not touch. */
#pragma once

#include "base/util.h"

struct fg_range {
    uint32_t start;
    uint32_t length;
};

/* No part has more than FG_MAX_SECTORS sectors, so a set of whole sectors always fits. */
#define FG_MAX_SECTORS 544
#define FG_MAX_RANGES (FG_MAX_SECTORS / 2)

struct fg_ranges {
    size_t count;
    struct fg_range items[FG_MAX_RANGES];
};

#define FG_RANGES_EACH(item, set)                                                                  \
    for (const struct fg_range *item = (set)->items; (item) < (set)->items + (set)->count; (item)++)

static inline uint32_t fg_range_end(struct fg_range range)
{
    return range.start + range.length;
}

static inline bool fg_range_overlaps(struct fg_range a, struct fg_range b)
{
    return a.length && b.length && a.start < fg_range_end(b) && b.start < fg_range_end(a);
}

/* A set of one range, or an empty one if the length is 0. */
struct fg_ranges fg_ranges_of(uint32_t start, uint32_t length);

/* These two return false, and change nothing, if the set has no room. */
bool fg_ranges_add(struct fg_ranges *set, struct fg_range range);
bool fg_ranges_remove(struct fg_ranges *set, struct fg_range range);

/* As fg_ranges_add, but with no room left the set takes in all that lies between too. */
void fg_ranges_take_in(struct fg_ranges *set, struct fg_range range);

/* For sets of whole sectors, which cannot run out of room. */
struct fg_ranges fg_ranges_union(const struct fg_ranges *a, const struct fg_ranges *b);
struct fg_ranges fg_ranges_minus(const struct fg_ranges *a, const struct fg_ranges *b);

bool fg_ranges_overlap(const struct fg_ranges *set, struct fg_range range);
bool fg_ranges_cover(const struct fg_ranges *set, struct fg_range range);
bool fg_ranges_cover_all(const struct fg_ranges *set, const struct fg_ranges *inner);
bool fg_ranges_equal(const struct fg_ranges *a, const struct fg_ranges *b);

struct fg_ranges_text {
    char text[160];
};

/* "0x000000-0x00FFFF, 0x020000-0x02FFFF", or "nothing". A long list ends in a count. */
struct fg_ranges_text fg_ranges_format(const struct fg_ranges *set);
