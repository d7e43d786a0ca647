/* GigaDevice's GD25Q and GD25LQ, with what the generations that have SFDP share. */
#include "parts/bp.h"
#include "parts/tables.h"

/* clang-format off */
#define ROW(part, also, id_2, id_3, mib, fields, count, otp_count, ...) \
    {FG_PLAIN_ARRAY, .name = part, .aliases = also, .id = {0xC8, id_2, id_3}, \
     .size = (mib) * FG_MIB, .family = &fg_family_gd25, .status_registers = (count), \
     .features = FG_HAS_POWER_DOWN | FG_HAS_RESET | ((otp_count) ? FG_HAS_OTP_PROGRAM : 0), \
     FG_FINE_ENDS((mib) * FG_MIB), FG_SECURITY_REGISTERS(otp_count, 16), .status_fields = fields, \
     .bp = {{0x05, 0x35, 0x15}, {id_2, id_3}, .first_range = FG_FIRST_RANGE(mib), \
            .known_values = 0xFFFF, .writes_apart = (count) == 3, \
            .tries_both_ways = (id_2) == 0x40 && (id_3) >= 0x16}, \
     .evidence = "ufprog, flashrom, datasheets' contents pages", __VA_ARGS__}

#define Q .series = "GD25Q", FG_V33
#define LQ .series = "GD25LQ", FG_V18

static const struct fg_part parts[] = {
    ROW("GD25Q80", NULL, 0x40, 0x14, 1, fg_gd25_small_fields, 2, 0, Q),
    ROW("GD25Q16", NULL, 0x40, 0x15, 2, fg_gd25_small_fields, 2, 0, Q),
    ROW("GD25Q32", NULL, 0x40, 0x16, 4, fg_gd25_fields, 3, 3, Q),
    ROW("GD25Q64", NULL, 0x40, 0x17, 8, fg_gd25_fields, 3, 3, Q),
    ROW("GD25Q128", "GD25Q127C GD25Q128B GD25Q128C", 0x40, 0x18, 16, fg_gd25_fields, 3, 3, Q),
    ROW("GD25Q256", "GD25Q256D GD25Q256E", 0x40, 0x19, 32, fg_gd25_large_fields, 3, 3, Q),

    ROW("GD25LQ80", NULL, 0x60, 0x14, 1, fg_gd25_fields, 2, 0, LQ),
    ROW("GD25LQ16", NULL, 0x60, 0x15, 2, fg_gd25_fields, 2, 0, LQ),
    ROW("GD25LQ32", NULL, 0x60, 0x16, 4, fg_gd25_fields, 2, 3, LQ),
    ROW("GD25LQ64", NULL, 0x60, 0x17, 8, fg_gd25_fields, 2, 3, LQ),
    ROW("GD25LQ128", NULL, 0x60, 0x18, 16, fg_gd25_fields, 2, 3, LQ),
};
/* clang-format on */

const struct fg_catalog fg_parts_gd25 = {parts, FG_COUNT(parts)};
