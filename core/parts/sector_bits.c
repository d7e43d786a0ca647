/* Registers with one bit for each sector: protection, block locks and lockdown. */
#include "parts/family.h"

enum { PROTECT_SECTOR = 0x36, UNPROTECT_SECTOR = 0x39 };

#define EACH_SECTOR(sector, part)                                                                  \
    for (struct fg_range sector = fg_part_sector_at(part, 0); (sector).length;                     \
         (sector) = fg_part_sector_at(part, fg_range_end(sector)))

static bool read_once(struct fg_chip *chip, uint8_t opcode, struct fg_ranges *set,
                      struct fg_error *error)
{
    struct fg_op ops[FG_MAX_SECTORS];
    uint8_t bits[FG_MAX_SECTORS] = {0};
    size_t count = 0;

    EACH_SECTOR(sector, &chip->part) {
        ops[count] = FG_OP_ADDR(opcode, sector.start, FG_IN(&bits[count], 1));
        count++;
    }
    if (!fg_chip_run(chip, ops, count, error))
        return false;
    set->count = 0;
    /* Only bit 0 is defined on every part. */
    for (size_t i = 0; i < count; i++)
        if (bits[i] & 1)
            fg_ranges_add(set, fg_part_sector_at(&chip->part, ops[i].address));
    return true;
}

bool fg_sectors_read(struct fg_chip *chip, uint8_t opcode, struct fg_ranges *set,
                     struct fg_error *error)
{
    struct fg_ranges again;

    return read_once(chip, opcode, set, error) && read_once(chip, opcode, &again, error) &&
           (fg_ranges_equal(set, &again) || fg_fail_unsteady(opcode, error));
}

/* A chip ignores these commands while it is locked, so only the read-back tells. */
bool fg_sectors_protect(struct fg_chip *chip, const struct fg_ranges *wanted,
                        struct fg_error *error)
{
    struct fg_op ops[2 * FG_MAX_SECTORS];
    struct fg_ranges now;
    size_t count = 0;

    if (!fg_sectors_read(chip, FG_OP_READ_SECTOR_PROTECTION, &now, error))
        return false;
    EACH_SECTOR(sector, &chip->part) {
        bool is_wanted = fg_ranges_cover(wanted, sector);

        if (is_wanted == fg_ranges_cover(&now, sector))
            continue;
        ops[count++] = FG_OP(FG_OP_WRITE_ENABLE);
        ops[count++] = FG_OP_ADDR(is_wanted ? PROTECT_SECTOR : UNPROTECT_SECTOR, sector.start);
    }
    if (count && (!fg_chip_run(chip, ops, count, error) ||
                  !fg_sectors_read(chip, FG_OP_READ_SECTOR_PROTECTION, &now, error)))
        return false;
    return fg_ranges_equal(&now, wanted) ||
           fg_fail(error, FG_NOT_APPLIED, "the chip protects %s, but was told to protect %s",
                   fg_ranges_format(&now).text, fg_ranges_format(wanted).text);
}
