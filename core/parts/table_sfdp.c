/* Names and supplies for parts that describe themselves. All have pages of 256 bytes. */
#include "parts/tables.h"

#define V33 .min_mv = 2700, .max_mv = 3600
#define V18 .min_mv = 1700, .max_mv = 1950
#define WIDE .min_mv = 1650, .max_mv = 3600

/* clang-format off */
#define ROW(part, also, id_1, id_2, id_3, mib, ...) \
    {FG_PLAIN_PART, .name = part, .aliases = also, .id = {id_1, id_2, id_3}, \
     .size = (mib) * FG_MIB, __VA_ARGS__}

static const struct fg_part parts[] = {
    ROW("AT25FF081A", NULL, 0x1F, 0x45, 0x08, 1, WIDE),
    ROW("AT25FF161A", NULL, 0x1F, 0x46, 0x08, 2, WIDE),
    ROW("AT25FF321A", NULL, 0x1F, 0x47, 0x08, 4, WIDE),

    ROW("W25Q80DV", "W25Q80 W25Q80BV", 0xEF, 0x40, 0x14, 1, V33),
    ROW("W25Q16JV", "W25Q16 W25Q16DV", 0xEF, 0x40, 0x15, 2, V33),
    ROW("W25Q32JV", "W25Q32 W25Q32FV", 0xEF, 0x40, 0x16, 4, V33),
    ROW("W25Q64JV", "W25Q64 W25Q64BV W25Q64CV W25Q64FV", 0xEF, 0x40, 0x17, 8, V33),
    ROW("W25Q128JV", "W25Q128 W25Q128FV", 0xEF, 0x40, 0x18, 16, V33),
    ROW("W25Q256JV", "W25Q256 W25Q256FV", 0xEF, 0x40, 0x19, 32, V33),
    ROW("W25Q512JV", NULL, 0xEF, 0x40, 0x20, 64, V33),
    ROW("W25Q128JV-M", NULL, 0xEF, 0x70, 0x18, 16, V33),
    ROW("W25Q256JV-M", NULL, 0xEF, 0x70, 0x19, 32, V33),
    ROW("W25Q32JW", "W25Q32FW", 0xEF, 0x60, 0x16, 4, V18),
    ROW("W25Q64JW", "W25Q64FW", 0xEF, 0x60, 0x17, 8, V18),
    ROW("W25Q128JW", "W25Q128FW", 0xEF, 0x60, 0x18, 16, V18),

    ROW("MX25L8006E", "MX25L8005 MX25L8008E", 0xC2, 0x20, 0x14, 1, V33),
    ROW("MX25L1606E", "MX25L1605D MX25L1608E", 0xC2, 0x20, 0x15, 2, V33),
    ROW("MX25L3233F", "MX25L3205D MX25L3206E MX25L3273E", 0xC2, 0x20, 0x16, 4, V33),
    ROW("MX25L6406E", "MX25L6405D MX25L6436E MX25L6445E MX25L6473F", 0xC2, 0x20, 0x17, 8, V33),
    ROW("MX25L12835F", "MX25L12805D MX25L12833F MX25L12845E MX25L12873F", 0xC2, 0x20, 0x18, 16, V33),
    ROW("MX25L25635F", "MX25L25635E MX25L25645G", 0xC2, 0x20, 0x19, 32, V33),
    ROW("MX25L51245G", "MX66L51235F", 0xC2, 0x20, 0x1A, 64, V33),
    ROW("MX66L1G45G", NULL, 0xC2, 0x20, 0x1B, 128, V33),
    ROW("MX25U6435F", "MX25U6435E", 0xC2, 0x25, 0x37, 8, V18),
    ROW("MX25L6439E", NULL, 0xC2, 0x25, 0x37, 8, V33),
    ROW("MX25U12835F", NULL, 0xC2, 0x25, 0x38, 16, V18),
    ROW("MX25U25635F", NULL, 0xC2, 0x25, 0x39, 32, V18),
    ROW("MX25R6435F", NULL, 0xC2, 0x28, 0x17, 8, WIDE),

    ROW("GD25Q80", NULL, 0xC8, 0x40, 0x14, 1, V33),
    ROW("GD25Q16", NULL, 0xC8, 0x40, 0x15, 2, V33),
    ROW("GD25Q32", NULL, 0xC8, 0x40, 0x16, 4, V33),
    ROW("GD25Q64", NULL, 0xC8, 0x40, 0x17, 8, V33),
    ROW("GD25Q128", "GD25Q127C GD25Q128B GD25Q128C", 0xC8, 0x40, 0x18, 16, V33),
    ROW("GD25Q256", "GD25Q256D GD25Q256E", 0xC8, 0x40, 0x19, 32, V33),
    ROW("GD25LQ64", NULL, 0xC8, 0x60, 0x17, 8, V18),
    ROW("GD25LQ128", NULL, 0xC8, 0x60, 0x18, 16, V18),

    ROW("N25Q032A", NULL, 0x20, 0xBA, 0x16, 4, V33),
    ROW("N25Q064A", NULL, 0x20, 0xBA, 0x17, 8, V33),
    ROW("MT25QL128", "N25Q128A", 0x20, 0xBA, 0x18, 16, V33),
    ROW("MT25QL256", "N25Q256A", 0x20, 0xBA, 0x19, 32, V33),
    ROW("MT25QU128", NULL, 0x20, 0xBB, 0x18, 16, V18),
    ROW("MT25QU256", NULL, 0x20, 0xBB, 0x19, 32, V18),

    ROW("IS25LP064", NULL, 0x9D, 0x60, 0x17, 8, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25LP128", NULL, 0x9D, 0x60, 0x18, 16, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25LP256", NULL, 0x9D, 0x60, 0x19, 32, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25WP032", NULL, 0x9D, 0x70, 0x16, 4, V18),
    ROW("IS25WP064", NULL, 0x9D, 0x70, 0x17, 8, V18),
    ROW("IS25WP128", NULL, 0x9D, 0x70, 0x18, 16, V18),
    ROW("IS25WP256", NULL, 0x9D, 0x70, 0x19, 32, V18),
};
/* clang-format on */

const struct fg_catalog fg_parts_by_sfdp = {parts, FG_COUNT(parts)};
