/* The one or two status registers of a generic part, which makers write in different ways. */
#pragma once

#include "parts/family.h"

enum { FG_SR1_BP0 = 1 << 2, FG_SR1_SRP = 1 << 7 };

/* From the part's SFDP, or else from its maker. */
enum fg_quad_enable fg_generic_quad_enable(const struct fg_part *part);
bool fg_generic_has_status_2(const struct fg_part *part);

bool fg_generic_read_status(struct fg_chip *chip, struct fg_status *status, struct fg_error *error);

/*
 * Gives the bits under `mask` the values that they have in `value`. A chip that refuses leaves
 * `is_done` false; one on which any other bit has changed is a failure.
 */
bool fg_generic_put_bits(struct fg_chip *chip, struct fg_status mask, struct fg_status value,
                         bool *is_done, struct fg_error *error);
