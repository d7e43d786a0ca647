/* Noticing a dip of the supply, from which a chip comes back ready as if its work were done. */
#pragma once

#include "parts/family.h"

/* Call fg_witness_clear whether or not this succeeds. */
bool fg_witness_set(struct fg_chip *chip, struct fg_witness *witness, struct fg_error *error);
/* Fails with FG_CHIP_REMOVED if the power has gone since. A chip with no witness passes. */
bool fg_witness_check(struct fg_chip *chip, const struct fg_witness *witness,
                      struct fg_error *error);
/* Passes `ok` on, and keeps an earlier error. */
bool fg_witness_clear(struct fg_chip *chip, struct fg_witness *witness, bool ok,
                      struct fg_error *error);
