/* Asking the chip itself what it protects, where a datasheet may be wrong about its bits. */
#pragma once

#include "parts/chip.h"

/* Fails unless the chip refuses a page of FF, which would change nothing, at both ends of each. */
bool fg_probe_protected(struct fg_chip *chip, const struct fg_ranges *ranges,
                        struct fg_error *error);
