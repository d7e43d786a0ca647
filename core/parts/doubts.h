/*
 * What no read can vouch for. A cell whose erase or program was cut short, or which the chip
 * flagged, may read right today and wrong tomorrow.
 */
#pragma once

#include "base/error.h"
#include "base/ranges.h"
#include "parts/status_fields.h"

#define FG_DOUBT_GRAIN (4 * FG_KIB)
#define FG_DOUBT_REACH (256 * FG_MIB)

/* Bit n of a mask of registers is the user's OTP register n + 1. */
#define FG_DOUBT_STATUS 0x80

/* Lasting protection that a write has lifted, and has not been seen to put back. */
struct fg_lifted {
    struct fg_range range;
    struct fg_status status; /* that gave it, or zeros if that is not known */
};

/* All zeros is no doubt. */
struct fg_doubts {
    uint8_t blocks[FG_DOUBT_REACH / FG_DOUBT_GRAIN / 8]; /* until they are erased again */
    uint16_t registers;
    uint16_t unseen; /* registers whose program was begun, and whose outcome is not known yet */
    struct fg_lifted lifted;
};

bool fg_doubts_equal(const struct fg_doubts *one, const struct fg_doubts *other);

/* Takes in every block that the range touches. */
void fg_doubts_set(struct fg_doubts *doubts, struct fg_range range, bool is_in_doubt);
/* The first run of blocks in doubt among those that the range touches, or none. */
struct fg_range fg_doubts_find(const struct fg_doubts *doubts, struct fg_range range);

#define FG_DOUBTS_EACH(run, doubts, size)                                                          \
    for (struct fg_range run = fg_doubts_find(doubts, (struct fg_range){0, size}); (run).length;   \
         (run) = fg_doubts_find(doubts,                                                            \
                                (struct fg_range){fg_range_end(run), (size)-fg_range_end(run)}))

static inline bool fg_doubts_touch(const struct fg_doubts *doubts, struct fg_range range)
{
    return fg_doubts_find(doubts, range).length;
}

/* Fails with FG_IN_DOUBT, and what would settle it, if the range touches such a block. */
bool fg_doubts_check(const struct fg_doubts *doubts, struct fg_range range, struct fg_error *error);
