/* A counter's format: text with {n}, {n:06}, {n:08X}, {date}, {date:%y%V} and {lot}. */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

#include <time.h>

struct pattern_input {
    uint64_t number;
    const char *lot; /* may be NULL if the format has no {lot} */
    time_t now;
};

/* `most` gets the highest number that the format's width holds. */
bool pattern_render(const char *format, const struct pattern_input *input, struct buffer *text,
                    uint64_t *most, struct fg_error *error);
