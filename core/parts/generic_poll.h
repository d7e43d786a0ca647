/* The generic family's `poll` and `tidy`. */
#pragma once

#include "parts/family.h"

/* Micron's parts have a flag status register, and their 50h clears it. */
bool fg_generic_has_flags(const struct fg_part *part);

bool fg_generic_poll(struct fg_chip *chip, enum fg_work work, struct fg_poll *poll,
                     struct fg_error *error);
bool fg_generic_poll_briefly(struct fg_chip *chip, struct fg_poll *poll, struct fg_error *error);
bool fg_generic_tidy(struct fg_chip *chip, const struct fg_status *status, struct fg_error *error);
