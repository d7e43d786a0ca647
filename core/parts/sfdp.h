/* Serial Flash Discoverable Parameters (JESD216). */
#pragma once

#include "parts/part.h"

#define FG_SFDP_SIGNATURE "SFDP"

/* Asked for at most 256 bytes at a time. */
typedef bool fg_sfdp_read(void *context, uint32_t address, uint8_t *bytes, uint32_t length,
                          struct fg_error *error);

/*
 * Sets the geometry, commands and times of a part that starts as fg_part_generic gives it. The
 * first revision has no page size: `has_page_size` is then false, and the size a safe one. Only
 * Macronix's own table gives a supply, which is set even if the rest is then refused.
 */
bool fg_sfdp_parse(fg_sfdp_read *read, void *context, struct fg_part *part, bool *has_page_size,
                   struct fg_error *error);
