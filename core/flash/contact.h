/* Is a chip there, and does it read steadily? Nothing here changes a chip. */
#pragma once

#include "parts/chip.h"

/*
 * Many reads at the working clock, which must all agree: of the ID, and with `reads_data` of blocks
 * that are not in doubt.
 */
bool fg_contact_check(struct fg_chip *chip, bool reads_data, struct fg_error *error);

struct fg_tuning {
    uint32_t steady_hz;
    uint32_t failed_hz;    /* the next clock that was tried, or 0 if none failed */
    uint32_t suggested_hz; /* leaves a margin below a clock that failed */
    bool has_data;         /* a blank chip shows only its IDs, which prove less */
};

/* Attach the chip at FG_TUNE_FROM_HZ. This may pass the socket's own ceiling, up to `max_hz`. */
#define FG_TUNE_FROM_HZ FG_MHZ
bool fg_tune(struct fg_chip *chip, uint32_t max_hz, struct fg_tuning *tuning,
             struct fg_error *error);
