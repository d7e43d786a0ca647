/* The built-in rows. For parts/ alone. */
#pragma once

#include "parts/family.h"

extern const struct fg_catalog fg_parts_atmel;
extern const struct fg_catalog fg_parts_w25q;
extern const struct fg_catalog fg_parts_gd25;
extern const struct fg_catalog fg_parts_mx25;
extern const struct fg_catalog fg_parts_by_sfdp;
extern const struct fg_catalog fg_parts_plain;

/* clang-format off */
#define FG_V33 .min_mv = 2700, .max_mv = 3600
#define FG_V18 .min_mv = 1700, .max_mv = 1950

/* All of fg_part_generic but the name, the ID, the size and the supply. */
#define FG_PLAIN_PART FG_PLAIN_ARRAY, FG_NO_FAMILY
#define FG_NO_FAMILY \
    .family = &fg_family_generic, .status_registers = 1, .status_fields = fg_generic_fields

/* Blocks of 64 KiB, and of 4 KiB in the first and the last of them. */
#define FG_FINE_ENDS(bytes) \
    .sectors = {{16, 4 * FG_KIB}, {(bytes) / (64 * FG_KIB) - 2, 64 * FG_KIB}, {16, 4 * FG_KIB}}

/* With three BP bits, the first value protects a 64th of the chip, but no less than a block. */
#define FG_FIRST_RANGE(mib) ((mib) > 4 && (mib) <= 16 ? (mib) * FG_MIB / 64 : 64 * FG_KIB)

/* Winbond's security registers and factory ID, and GigaDevice's after them. */
#define FG_SECURITY_REGISTERS(count, id_bytes) \
    .otp = {.factory_opcode = 0x4B, .read_opcode = 0x48, .program_opcode = 0x42, .dummy_bytes = 1, \
            .factory_size = (id_bytes), .user_at = 0x1000, .stride = 0x1000, \
            .register_size = (count) ? 256 : 0, .registers = (count), .has_lock_bit = true, \
            .is_id_cloned = true, .time = {700, 15000}}

/* What a write needs, on a chip that has no SFDP. */
#define FG_PLAIN_ARRAY \
    FG_PLAIN_COMMANDS, .max_hz = 50 * FG_MHZ, .slow_read = {0x03, 0, 33 * FG_MHZ}, \
    .erase = {FG_ERASE(4, 0x20), FG_ERASE(64, 0xD8)}
#define FG_PLAIN_COMMANDS \
    .source = FG_SOURCE_SFDP, .prefers_sfdp = true, .fast_read = {0x0B, 1}, .page_time = {700, 15000}
#define FG_ERASE(kib, opcode) {(kib) * FG_KIB, opcode, FG_ERASE_TIME(kib)}
#define FG_ERASE_TIME(kib) {45000 + (kib) * 3000, 2000000 + (kib) * 60000}
/* clang-format on */
