/* Lines of a file that the user has named, as in 5,9-12. */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

struct line_set {
    struct line_span {
        uint32_t first;
        uint32_t last;
    } * items;
    size_t count;
};

/* `text` may be NULL. Free `items` whether or not this succeeds. */
bool line_set_parse(const char *text, const char *option, struct line_set *set,
                    struct fg_error *error);
bool line_set_has(const struct line_set *set, uint32_t line);
