/* Names and supplies for parts that describe themselves. All have pages of 256 bytes. */
#include "parts/tables.h"

#define WIDE .min_mv = 1650, .max_mv = 3600

/* clang-format off */
#define ROW(part, also, id_1, id_2, id_3, mib, ...) \
    {FG_PLAIN_PART, .name = part, .aliases = also, .id = {id_1, id_2, id_3}, \
     .size = (mib) * FG_MIB, __VA_ARGS__}

static const struct fg_part parts[] = {
    ROW("AT25FF081A", NULL, 0x1F, 0x45, 0x08, 1, WIDE),
    ROW("AT25FF161A", NULL, 0x1F, 0x46, 0x08, 2, WIDE),
    ROW("AT25FF321A", NULL, 0x1F, 0x47, 0x08, 4, WIDE),

    ROW("W25Q512JV", NULL, 0xEF, 0x40, 0x20, 64, FG_V33),
    ROW("W77Q16JW", NULL, 0xEF, 0x8A, 0x16, 2, FG_V18), /* with the ID of the W77Q32JW */

    ROW("MX25L51245G", "MX66L51235F", 0xC2, 0x20, 0x1A, 64, FG_V33),
    ROW("MX66L1G45G", NULL, 0xC2, 0x20, 0x1B, 128, FG_V33),
    ROW("MX25R6435F", NULL, 0xC2, 0x28, 0x17, 8, WIDE),

    ROW("N25Q032A", NULL, 0x20, 0xBA, 0x16, 4, FG_V33),
    ROW("N25Q064A", NULL, 0x20, 0xBA, 0x17, 8, FG_V33),
    ROW("MT25QL128", "N25Q128A", 0x20, 0xBA, 0x18, 16, FG_V33),
    ROW("MT25QL256", "N25Q256A", 0x20, 0xBA, 0x19, 32, FG_V33),
    ROW("MT25QU128", NULL, 0x20, 0xBB, 0x18, 16, FG_V18),
    ROW("MT25QU256", NULL, 0x20, 0xBB, 0x19, 32, FG_V18),

    ROW("IS25LP016", "IS25LP016D", 0x9D, 0x60, 0x15, 2, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25LP032", "IS25LP032D", 0x9D, 0x60, 0x16, 4, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25LP064", NULL, 0x9D, 0x60, 0x17, 8, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25LP128", NULL, 0x9D, 0x60, 0x18, 16, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25LP256", NULL, 0x9D, 0x60, 0x19, 32, .min_mv = 2300, .max_mv = 3600),
    ROW("IS25WP032", NULL, 0x9D, 0x70, 0x16, 4, FG_V18),
    ROW("IS25WP064", NULL, 0x9D, 0x70, 0x17, 8, FG_V18),
    ROW("IS25WP128", NULL, 0x9D, 0x70, 0x18, 16, FG_V18),
    ROW("IS25WP256", NULL, 0x9D, 0x70, 0x19, 32, FG_V18),
};
/* clang-format on */

const struct fg_catalog fg_parts_by_sfdp = {parts, FG_COUNT(parts)};
