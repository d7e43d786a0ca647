#include "flash/range_fit.h"

static bool refuse(const struct fg_part *part, const struct fg_ranges *ranges, const char *verb,
                   const struct fg_ranges *inside, const struct fg_ranges *around,
                   struct fg_error *error)
{
    fg_error_set(error, FG_INEXACT_RANGE, "the %s cannot %s exactly %s. The nearest %s %s",
                 part->name, verb, fg_ranges_format(ranges).text, inside->count ? "are" : "is",
                 fg_ranges_format(around).text);
    if (inside->count)
        fg_error_append(error, " (larger) and %s (smaller)", fg_ranges_format(inside).text);
    return false;
}

bool fg_fit_sectors(const struct fg_part *part, const struct fg_ranges *ranges, const char *verb,
                    struct fg_error *error)
{
    struct fg_ranges around = {0};
    struct fg_ranges inside = {0};

    for (uint32_t at = 0; at < part->size;) {
        struct fg_range sector = fg_part_sector_at(part, at);

        if (fg_ranges_overlap(ranges, sector))
            fg_ranges_add(&around, sector);
        if (fg_ranges_cover(ranges, sector))
            fg_ranges_add(&inside, sector);
        at = fg_range_end(sector);
    }
    return fg_ranges_equal(&around, ranges) || refuse(part, ranges, verb, &inside, &around, error);
}

bool fg_fit_row(const struct fg_part *part, const struct fg_ranges *ranges, bool must_be_tight,
                const char *verb, struct fg_error *error)
{
    struct fg_ranges around = fg_ranges_of(0, part->size);
    struct fg_ranges inside = fg_ranges_of(0, 0);
    struct fg_range row;
    bool is_tight;

    for (unsigned index = 0; part->family->range_row(part, index, &row, &is_tight); index++) {
        struct fg_ranges set = fg_ranges_of(row.start, row.length);

        if (must_be_tight && !is_tight)
            continue;
        if (fg_ranges_cover_all(&set, ranges) && row.length < around.items[0].length)
            around = set;
        if (fg_ranges_cover(ranges, row) && row.length > inside.items[0].length)
            inside = set;
    }
    return fg_ranges_equal(&around, ranges) || refuse(part, ranges, verb, &inside, &around, error);
}
