/* The built-in rows. For parts/ alone. */
#pragma once

#include "parts/family.h"

extern const struct fg_catalog fg_parts_atmel;
extern const struct fg_catalog fg_parts_by_sfdp;

/* All of fg_part_generic but the name, the ID, the size and the supply. */
/* clang-format off */
#define FG_PLAIN_PART \
    .source = FG_SOURCE_SFDP, .family = &fg_family_generic, .prefers_sfdp = true, \
    .max_hz = 50 * FG_MHZ, .status_registers = 1, \
    .slow_read = {0x03, 0, 33 * FG_MHZ}, .fast_read = {0x0B, 1}, .page_time = {700, 15000}, \
    .erase = {{4 * FG_KIB, 0x20, {57000, 2240000}}, {64 * FG_KIB, 0xD8, {237000, 5840000}}}
/* clang-format on */
