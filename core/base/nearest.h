/* The right names that lie nearest to a mistyped one. They are only ever offered, never taken. */
#pragma once

#include "base/util.h"

#define FG_MOST_NEAREST 4

/* Starts as {word}, which is borrowed. */
struct fg_nearest {
    const char *word;
    size_t slips;
    size_t count;
    char labels[FG_MOST_NEAREST][72];
};

/* Keeps `label` if `name` is near the word, in any case, and no earlier name was nearer. */
void fg_nearest_offer(struct fg_nearest *nearest, const char *name, const char *label);

struct fg_nearest_text {
    char text[340];
};

/* " (did you mean a, b or c?)", or "" if nothing was near. */
struct fg_nearest_text fg_nearest_text(const struct fg_nearest *nearest);
