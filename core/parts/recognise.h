/* Telling which part a chip is, from its ID and where need be from more. For parts/ alone. */
#pragma once

#include "parts/chip.h"

/* Sets `chip->part`. It only reads, and sends nothing that means another thing on another part. */
bool fg_chip_recognise(struct fg_chip *chip, const struct fg_attach_options *options,
                       struct fg_error *error);
