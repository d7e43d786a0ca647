#include "image/layout.h"

#include "base/text.h"

#include <strings.h>

/* Addresses are hex, with or without 0x. */
static bool parse_address(char **at, uint32_t *address)
{
    size_t digits;

    *at += strspn(*at, " \t");
    *at += strncasecmp(*at, "0x", 2) == 0 ? 2 : 0;
    digits = strspn(*at, FG_HEX_DIGITS);
    if (!digits || digits - strspn(*at, "0") > 8 || ((*at)[digits] | 0x20) == 'x')
        return false;
    *address = (uint32_t)strtoul(*at, at, 16);
    return true;
}

static bool parse_line(char *line, struct fg_range *range, const char **name,
                       struct fg_error *error)
{
    uint32_t last;

    if (!parse_address(&line, &range->start) || *(line += strspn(line, " \t")) != ':' ||
        (line++, !parse_address(&line, &last)) || (*name = fg_text_trim(line)) == line || !**name)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "expected START:END NAME in hex, as in 00000000:0000ffff boot");
    /* So ifdtool writes a region that the descriptor does not have. */
    if (last == 0xFFF && range->start > last && range->start % 0x1000 == 0)
        return true;
    if (last < range->start || last == UINT32_MAX)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the region ends before its start, or at 4 GiB");
    range->length = last - range->start + 1;
    return true;
}

static bool add_region(struct fg_layout *layout, struct fg_region region, struct fg_error *error)
{
    /* The room doubles whenever the count has reached a power of two. */
    if (!(layout->count & (layout->count - 1))) {
        struct fg_region *regions =
            reallocarray(layout->regions, FG_MAX(2 * layout->count, 1), sizeof(*regions));

        if (!regions)
            return fg_fail_memory(error);
        layout->regions = regions;
    }
    layout->regions[layout->count++] = region;
    fg_error_append(&layout->names, " %s", region.name);
    return true;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct fg_region *)a)->name, ((const struct fg_region *)b)->name);
}

static int by_name_and_line(const void *a, const void *b)
{
    const struct fg_region *left = a;
    const struct fg_region *right = b;
    const int order = by_name(a, b);

    return order ? order : (left->line > right->line) - (left->line < right->line);
}

bool fg_layout_parse(const char *text, struct fg_layout *layout, struct fg_error *error)
{
    char *rest = strdup(text);

    *layout = (struct fg_layout){.text = rest};
    if (!rest)
        return fg_fail_memory(error);
    for (size_t number = 1; rest; number++) {
        char *line = strsep(&rest, "\n");
        struct fg_region region = {.line = number};

        line[strcspn(line, "\r#")] = '\0';
        line = fg_text_trim(line);
        if (!*line)
            continue;
        if (!parse_line(line, &region.range, &region.name, error))
            return fg_fail_in(error, "line %zu of the layout", number);
        if (!add_region(layout, region, error))
            return false;
    }
    if (!layout->count)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the layout has no regions");
    fg_layout_finish(layout);
    return true;
}

bool fg_layout_add(struct fg_layout *layout, const char *name, struct fg_range range,
                   struct fg_error *error)
{
    return add_region(layout, (struct fg_region){name, range, layout->count + 1}, error);
}

void fg_layout_finish(struct fg_layout *layout)
{
    if (layout->count)
        qsort(layout->regions, layout->count, sizeof(*layout->regions), by_name_and_line);
}

void fg_layout_free(struct fg_layout *layout)
{
    free(layout->regions);
    free(layout->text);
    *layout = (struct fg_layout){0};
}

bool fg_layout_find(const struct fg_layout *layout, const char *name, struct fg_range *range,
                    struct fg_error *error)
{
    const struct fg_region wanted = {name};
    const struct fg_region *found;

    if (!layout->count)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the region \"%.40s\" needs a layout", name);
    found = bsearch(&wanted, layout->regions, layout->count, sizeof(wanted), by_name);
    if (!found)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the layout has no region \"%.40s\"; it has%s",
                       name, layout->names.message);
    while (found > layout->regions && by_name(found - 1, &wanted) == 0)
        found--;
    if (found + 1 < layout->regions + layout->count && by_name(found + 1, &wanted) == 0)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "lines %zu and %zu of the layout both name \"%.40s\"", found->line,
                       found[1].line, name);
    *range = found->range;
    return range->length ||
           fg_fail(error, FG_INVALID_ARGUMENT, "the layout's region \"%.40s\" is not in use", name);
}
