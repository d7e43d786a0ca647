/* Making a chip hold a target, with every other byte and its protection left as they were. */
#pragma once

#include "flash/target.h"
#include "parts/chip.h"

struct fg_write_report {
    uint32_t erases[FG_MAX_ERASE_TYPES]; /* by the part's erase types */
    uint32_t pages_programmed;
    uint32_t pages_shared; /* that other chips took at the same time */
    uint32_t bytes_kept;   /* outside the target, erased and put back */
    bool was_repaired;     /* a block that sampled as blank was not */
    bool was_flagged;      /* the chip flagged a block, which was erased and written again */
    bool has_changed;
    bool is_in_erase; /* after a failure: one had begun, and was not seen to end */
    bool lifts_protection;
    uint64_t estimate_us;
};

/*
 * On success every byte of the target has been read back from this chip, and none is in doubt.
 * After a failure too, the chip's `doubts` are up to date.
 */
bool fg_write(struct fg_chip *chip, const struct fg_target *target, struct fg_write_report *report,
              struct fg_error *error);

/* Reads the chip, and reports what fg_write would do. */
bool fg_write_plan(struct fg_chip *chip, const struct fg_target *target,
                   struct fg_write_report *report, struct fg_error *error);

/* Fails if the target does not fit, or would change bytes whose protection cannot be lifted. */
bool fg_write_check(struct fg_chip *chip, const struct fg_target *target, struct fg_error *error);
