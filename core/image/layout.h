/* Named regions, in the form of a flashrom layout file: "00000000:0000ffff boot" on each line. */
#pragma once

#include "base/error.h"
#include "base/ranges.h"

struct fg_region {
    const char *name;
    struct fg_range range; /* of length 0 if the region is not in use */
    size_t line;
};

/* It has no regions while it is zeroed. */
struct fg_layout {
    struct fg_region *regions; /* by name, and then by line */
    size_t count;
    char *text;            /* holds the names */
    struct fg_error names; /* the first of them in the file's order, for a message */
};

/* The lines of `text` end in LF or CRLF. Free the layout whether or not this succeeds. */
bool fg_layout_parse(const char *text, struct fg_layout *layout, struct fg_error *error);
void fg_layout_free(struct fg_layout *layout);

#define FG_AUTO_LAYOUT __attribute__((cleanup(fg_layout_free))) struct fg_layout

/* For a layout that is made from a map: `text` holds the names. Finish it after the last region. */
bool fg_layout_add(struct fg_layout *layout, const char *name, struct fg_range range,
                   struct fg_error *error);
void fg_layout_finish(struct fg_layout *layout);

/* Refuses a name that two lines have, and a region that is not in use. */
bool fg_layout_find(const struct fg_layout *layout, const char *name, struct fg_range *range,
                    struct fg_error *error);
