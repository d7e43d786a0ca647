/* What a socket's unit leaves for the next, so that this can tell whether the chip has stayed. */
#pragma once

#include "chips/evidence.h"
#include "flash/target.h"

struct last_chip {
    struct chip_record record; /* its marks are all that the unit wrote or verified */
    struct texts names;        /* as in store/chips.h, before the unit's first step */
    uint32_t mark_address;     /* whose bytes best tell it from a new chip */
    bool has_stayed;           /* since the unit before */
    bool has_left;             /* the socket has been seen empty since it last had a chip */
};

void last_chip_clear(struct last_chip *last);

enum last_chip_need {
    NEEDS_NOTHING,
    NEEDS_A_GLANCE, /* for a PASS that stands. If that is too little, the PASS goes */
    NEEDS_PROOF,    /* for a permanent step that runs or waits, however much must be read */
};

/*
 * Sets `has_stayed`. A chip that is not SAME must hold all that was written, unless a line tells of
 * every chip that leaves.
 */
bool last_chip_compare(struct last_chip *last, const struct evidence *seen,
                       enum last_chip_need need, bool is_watched, struct fg_error *error);
/* At the unit's end. */
void last_chip_learn(struct last_chip *last, const struct evidence *seen,
                     const struct fg_target *written);
