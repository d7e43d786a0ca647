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
    if (last < range->start || last == UINT32_MAX)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the region ends before its start, or at 4 GiB");
    range->length = last - range->start + 1;
    return true;
}

bool fg_layout_find(const char *text, const char *name, struct fg_range *range,
                    struct fg_error *error)
{
    FG_AUTO_FREE char *copy = strdup(text);
    struct fg_error names = {0};
    size_t found_at = 0;
    char *rest = copy;

    if (!copy)
        return fg_fail_memory(error);
    for (size_t number = 1; rest; number++) {
        char *line = strsep(&rest, "\n");
        const char *region_name;
        struct fg_range region;

        line[strcspn(line, "\r#")] = '\0';
        line = fg_text_trim(line);
        if (!*line)
            continue;
        if (!parse_line(line, &region, &region_name, error))
            return fg_fail_in(error, "line %zu of the layout", number);
        fg_error_append(&names, " %s", region_name);
        if (!name || strcmp(region_name, name) != 0)
            continue;
        if (found_at)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "lines %zu and %zu of the layout both name \"%.40s\"", found_at, number,
                           name);
        found_at = number;
        *range = region;
    }
    if (!names.message[0])
        return fg_fail(error, FG_INVALID_ARGUMENT, "the layout has no regions");
    return !name || found_at ||
           fg_fail(error, FG_INVALID_ARGUMENT, "the layout has no region \"%.40s\"; it has%s", name,
                   names.message);
}
