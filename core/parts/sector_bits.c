/* Registers with one bit for each sector: protection, block locks and lockdown. */
#include "parts/family.h"

enum {
    PROTECT_SECTOR = 0x36,
    UNPROTECT_SECTOR = 0x39,
    READ_SECTOR_PROTECTION = 0x3C,
    READ_BLOCK_LOCK = 0x3D,
};

/* Operations in one message. */
#define BATCH 64

static bool read_once(struct fg_chip *chip, uint8_t opcode, struct fg_ranges *set,
                      struct fg_error *error)
{
    const struct fg_part *part = &chip->part;

    set->count = 0;
    for (uint32_t at = 0; at < part->size;) {
        struct fg_op ops[BATCH];
        uint8_t bits[BATCH] = {0};
        size_t count = 0;

        for (; at < part->size && count < BATCH; count++) {
            ops[count] = FG_OP(opcode, FG_AT(part, at), FG_IN(&bits[count], 1));
            at = fg_range_end(fg_part_sector_at(part, at));
        }
        if (!fg_chip_run(chip, ops, count, error))
            return false;
        /* Only bit 0 is defined on every part. */
        for (size_t i = 0; i < count; i++)
            if (bits[i] & 1)
                fg_ranges_add(set, fg_part_sector_at(part, ops[i].address));
    }
    return true;
}

bool fg_sectors_read(struct fg_chip *chip, uint8_t opcode, struct fg_ranges *set,
                     struct fg_error *error)
{
    struct fg_ranges again;

    return read_once(chip, opcode, set, error) && read_once(chip, opcode, &again, error) &&
           (fg_ranges_equal(set, &again) || fg_fail_unsteady(opcode, error));
}

bool fg_sectors_read_protected(struct fg_chip *chip, struct fg_ranges *set, struct fg_error *error)
{
    return fg_sectors_read(
        chip, chip->part.features & FG_HAS_BLOCK_LOCKS ? READ_BLOCK_LOCK : READ_SECTOR_PROTECTION,
        set, error);
}

static bool change(struct fg_chip *chip, const struct fg_ranges *now,
                   const struct fg_ranges *wanted, struct fg_error *error)
{
    const struct fg_part *part = &chip->part;

    for (uint32_t at = 0; at < part->size;) {
        struct fg_op ops[BATCH];
        size_t count = 0;

        while (at < part->size && count < BATCH) {
            const struct fg_range sector = fg_part_sector_at(part, at);
            const bool is_wanted = fg_ranges_cover(wanted, sector);

            at = fg_range_end(sector);
            if (is_wanted == fg_ranges_cover(now, sector))
                continue;
            ops[count++] = FG_OP(FG_OP_WRITE_ENABLE);
            ops[count++] =
                FG_OP(is_wanted ? PROTECT_SECTOR : UNPROTECT_SECTOR, FG_AT(part, sector.start));
        }
        if (count && !fg_chip_run(chip, ops, count, error))
            return false;
    }
    /* Winbond's do not clear WEL. */
    return !(part->features & FG_HAS_BLOCK_LOCKS) ||
           fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error);
}

/* A chip ignores these commands while it is locked, so only the read-back tells. */
bool fg_sectors_protect(struct fg_chip *chip, const struct fg_ranges *wanted,
                        struct fg_error *error)
{
    struct fg_ranges now;

    if (!fg_sectors_read_protected(chip, &now, error) ||
        (!fg_ranges_equal(&now, wanted) &&
         !(change(chip, &now, wanted, error) && fg_sectors_read_protected(chip, &now, error))))
        return false;
    return fg_ranges_equal(&now, wanted) ||
           fg_fail(error, FG_NOT_APPLIED, "the chip protects %s, but was told to protect %s",
                   fg_ranges_format(&now).text, fg_ranges_format(wanted).text);
}
