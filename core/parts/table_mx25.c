/* Macronix's MX25L and MX25U. A row has the ranges of the generation whose name it bears. */
#include "parts/bp.h"
#include "parts/tables.h"

/* clang-format off */
#define ROW(part, also, id_2, id_3, mib, first_kib, values, absent, otp_bytes, ...) \
    {FG_PLAIN_ARRAY, .name = part, .aliases = also, .id = {0xC2, id_2, id_3}, \
     .size = (mib) * FG_MIB, .family = &fg_family_mx25, .status_registers = 3, \
     .features = FG_HAS_POWER_DOWN | FG_HAS_OTP_PROGRAM | ((id_3) > 0x15 ? FG_HAS_RESET : 0), \
     .sectors = {{(mib) * 16, 64 * FG_KIB}}, .status_fields = fg_mx25_fields, \
     .otp = {.register_size = (otp_bytes), .registers = 1, .has_lock_bit = true, \
             .time = {700, 15000}}, \
     .bp = {{0x05, 0x15, 0x2B}, {id_2, id_3}, .absent_bits = (absent), \
            .first_range = (first_kib) * FG_KIB, .known_values = (values), \
            .volatility = FG_VOLATILE_NONE}, \
     .evidence = "ufprog, and Macronix's, ST's and Linux's drivers", __VA_ARGS__}

#define L .series = "MX25L", FG_V33
#define U .series = "MX25U", FG_V18
#define NO_TB FG_MX25_CONFIGURATION
#define UP_TO(value) FG_BP_VALUES_UP_TO(value)

static const struct fg_part parts[] = {
    ROW("MX25L8006E", "MX25L8005 MX25L8008E", 0x20, 0x14, 1, 64, UP_TO(7), NO_TB, 64, L),
    ROW("MX25L1606E", "MX25L1605D MX25L1608E", 0x20, 0x15, 2, 64, UP_TO(7), NO_TB, 64, L),
    ROW("MX25L3233F", "MX25L3205D MX25L3206E MX25L3273E", 0x20, 0x16, 4, 64, UP_TO(7), 0, 64, L),
    ROW("MX25L6406E", "MX25L6405D MX25L6436E MX25L6445E MX25L6473F", 0x20, 0x17, 8, 128, UP_TO(8), 0, 64, L),
    ROW("MX25L6433F", NULL, 0x20, 0x17, 8, 64, UP_TO(15), 0, 64, L, .is_by_name_only = true),
    ROW("MX25L12835F", "MX25L12805D MX25L12833F MX25L12845E MX25L12873F", 0x20, 0x18, 16, 64, UP_TO(15), 0, 256, L),
    ROW("MX25L25635F", "MX25L25635E MX25L25645G", 0x20, 0x19, 32, 64, UP_TO(15), 0, 256, L),

    ROW("MX25U8035E", NULL, 0x25, 0x34, 1, 64, UP_TO(0), 0, 64, U),
    ROW("MX25U1635F", "MX25U1635E", 0x25, 0x35, 2, 64, UP_TO(0), 0, 64, U),
    ROW("MX25U3235F", "MX25U3235E", 0x25, 0x36, 4, 64, UP_TO(7), 0, 256, U),
    ROW("MX25L3239E", NULL, 0x25, 0x36, 4, 64, UP_TO(7), 0, 256, L),
    ROW("MX25U6435F", "MX25U6435E", 0x25, 0x37, 8, 64, UP_TO(7), 0, 256, U),
    ROW("MX25L6439E", NULL, 0x25, 0x37, 8, 64, UP_TO(7), 0, 256, L),
    ROW("MX25U12835F", NULL, 0x25, 0x38, 16, 64, UP_TO(15), 0, 256, U),
    ROW("MX25U25635F", NULL, 0x25, 0x39, 32, 64, UP_TO(15), 0, 256, U),
};
/* clang-format on */

const struct fg_catalog fg_parts_mx25 = {parts, FG_COUNT(parts)};
