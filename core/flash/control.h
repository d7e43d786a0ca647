/* Status registers, reset, power-down, suspend and sequential programming. */
#pragma once

#include "parts/family.h"

bool fg_status_read(struct fg_chip *chip, struct fg_status *status, struct fg_error *error);

/* Makes the write that gives one named field a value. */
bool fg_status_write_of_field(const struct fg_part *part, const char *name, unsigned value,
                              struct fg_status_write *write, struct fg_error *error);

/* Refuses bits that could lock for good. `status` may be NULL before there is a chip. */
bool fg_status_validate(const struct fg_part *part, const struct fg_status *status,
                        const struct fg_status_write *write, struct fg_error *error);
/* The `foresee` forms are those of protect.h. */
bool fg_status_foresee(const struct fg_part *part, const struct fg_status_write *write,
                       struct fg_protection *state, struct fg_error *error);
bool fg_status_write(struct fg_chip *chip, const struct fg_status_write *write,
                     struct fg_error *error);

bool fg_reset_validate(const struct fg_part *part, struct fg_error *error);
void fg_reset_foresee(const struct fg_part *part, struct fg_protection *state);
bool fg_reset(struct fg_chip *chip, struct fg_error *error);

/* The chip then answers nothing until it is attached again. */
bool fg_power_down_validate(const struct fg_part *part, bool is_ultra_deep, struct fg_error *error);
bool fg_power_down_foresee(const struct fg_part *part, bool is_ultra_deep,
                           const struct fg_protection *state, struct fg_error *error);
bool fg_power_down(struct fg_chip *chip, bool is_ultra_deep, struct fg_error *error);

/*
 * The four below are bare commands: they lift no protection and keep no neighbours.
 * fg_erase_start returns while the chip is busy, so that the erase can be suspended for a read of
 * another block. fg_resume also waits for the end of the work.
 */
bool fg_erase_start(struct fg_chip *chip, struct fg_range block, struct fg_error *error);
bool fg_suspend(struct fg_chip *chip, bool *is_suspended, struct fg_error *error);
bool fg_resume(struct fg_chip *chip, struct fg_error *error);

/* Programs erased bytes one at a time, and reads them back. */
bool fg_program_sequential(struct fg_chip *chip, uint32_t address, const uint8_t *bytes,
                           uint32_t length, struct fg_error *error);
