/* What a socket's unit leaves for the next, so that this can tell whether it has the same chip. */
#pragma once

#include "socket/mark.h"
#include "unit/run.h"

struct summed_range {
    struct fg_range range;
    uint32_t crc;
};

struct last_chip {
    char *jedec_id;  /* NULL if the unit met no chip */
    char *unique_id; /* as the chip gave it, shared or not */
    bool id_proves_chip;
    struct texts otp_serials;             /* as in held_otp.h */
    struct marks marks;                   /* unless its factory ID proves it */
    LIST_OF(struct summed_range) written; /* likewise: all that the unit wrote or verified */
    uint32_t mark_address;                /* whose bytes best tell it from a new chip */
    struct texts names;                   /* as in store/chips.h, before the unit's first step */
    bool is_proved_same;                  /* as the chip of the unit before */
};

void last_chip_clear(struct last_chip *last);
/*
 * Once the run has met its chip. Sets `is_proved_same`. More than a little of what was written is
 * read only if `is_thorough`.
 */
bool last_chip_compare(struct last_chip *last, struct run *run, bool is_thorough,
                       struct fg_error *error);
/* At the run's end. */
void last_chip_learn(struct last_chip *last, const struct run *run);
