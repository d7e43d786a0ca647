/* Winbond's W25Q. A row has what its newest generation has, and a chip may turn out to have less.
 */
#include "parts/bp.h"
#include "parts/tables.h"

/* clang-format off */
#define ROW(part, also, id_2, id_3, mib, supply, basis) \
    {FG_PLAIN_ARRAY, .name = part, .aliases = also, .id = {0xEF, id_2, id_3}, supply, \
     .size = (mib) * FG_MIB, .family = &fg_family_w25q, .series = "W25Q", .evidence = basis, \
     .features = FG_HAS_POWER_DOWN | FG_HAS_RESET | FG_HAS_OTP_PROGRAM | FG_HAS_BLOCK_LOCKS, \
     .status_registers = 3, FG_FINE_ENDS((mib) * FG_MIB), FG_SECURITY_REGISTERS(3, 8), \
     .status_fields = (mib) > 16 ? fg_w25q_large_fields : fg_w25q_fields, \
     .bp = {{0x05, 0x35, 0x15}, {id_2, id_3}, .first_range = FG_FIRST_RANGE(mib), \
            .known_values = 0xFFFF, .volatility = FG_VOLATILE_MAYBE}}

#define OWN "its datasheet, flashrom, ufprog"
#define KIN "its relatives' datasheets, flashrom, ufprog"

static const struct fg_part parts[] = {
    ROW("W25Q80DV", "W25Q80 W25Q80BV", 0x40, 0x14, 1, FG_V33, KIN),
    ROW("W25Q16JV", "W25Q16 W25Q16DV", 0x40, 0x15, 2, FG_V33, KIN),
    ROW("W25Q32JV", "W25Q32 W25Q32FV", 0x40, 0x16, 4, FG_V33, OWN),
    ROW("W25Q64JV", "W25Q64 W25Q64BV W25Q64CV W25Q64FV", 0x40, 0x17, 8, FG_V33, OWN),
    ROW("W25Q128JV", "W25Q128 W25Q128FV", 0x40, 0x18, 16, FG_V33, OWN),
    ROW("W25Q256JV", "W25Q256 W25Q256FV", 0x40, 0x19, 32, FG_V33, KIN),

    ROW("W25Q16JV-M", NULL, 0x70, 0x15, 2, FG_V33, KIN),
    ROW("W25Q32JV-M", NULL, 0x70, 0x16, 4, FG_V33, OWN),
    ROW("W25Q64JV-M", NULL, 0x70, 0x17, 8, FG_V33, OWN),
    ROW("W25Q128JV-M", NULL, 0x70, 0x18, 16, FG_V33, OWN),
    ROW("W25Q256JV-M", NULL, 0x70, 0x19, 32, FG_V33, KIN),

    ROW("W25Q80BW", NULL, 0x50, 0x14, 1, FG_V18, KIN),
    ROW("W25Q80EW", NULL, 0x60, 0x14, 1, FG_V18, KIN),
    ROW("W25Q16JW", "W25Q16DW W25Q16FW", 0x60, 0x15, 2, FG_V18, KIN),
    ROW("W25Q32JW", "W25Q32FW", 0x60, 0x16, 4, FG_V18, KIN),
    ROW("W25Q64JW", "W25Q64FW", 0x60, 0x17, 8, FG_V18, KIN),
    ROW("W25Q128JW", "W25Q128FW", 0x60, 0x18, 16, FG_V18, KIN),
    ROW("W25Q256JW", NULL, 0x60, 0x19, 32, FG_V18, KIN),

    ROW("W25Q16JW-M", NULL, 0x80, 0x15, 2, FG_V18, KIN),
    ROW("W25Q32JW-M", NULL, 0x80, 0x16, 4, FG_V18, KIN),
    ROW("W25Q64JW-M", NULL, 0x80, 0x17, 8, FG_V18, KIN),
    ROW("W25Q128JW-M", NULL, 0x80, 0x18, 16, FG_V18, KIN),
    ROW("W25Q256JW-M", NULL, 0x80, 0x19, 32, FG_V18, KIN),
};
/* clang-format on */

const struct fg_catalog fg_parts_w25q = {parts, FG_COUNT(parts)};
