/* The makers' order codes: a part's name, and then its package, grade and packing. */
#pragma once

#include "base/util.h"

/* What a code says of its part. A name that no row has is the caller's to turn down. */
struct fg_order_code {
    char name[32];
    /* The part's lowest supply must lie between these. */
    uint16_t least_mv;
    uint16_t most_mv;
};

/* Gives the next reading of `text`, the most exact first. `*cursor` starts at 0. */
bool fg_order_code_next(const char *text, size_t *cursor, struct fg_order_code *code);
