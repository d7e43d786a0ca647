/* Microchip's SST26 parts power up with every block locked, which no status bit shows. */
#include "parts/family.h"

enum { WRITE_LOCKS = 0x42, READ_LOCKS = 0x72, UNLOCK_ALL = 0x98 };

/* A bit for each 64 KiB, and sixteen more for the small blocks at both ends. */
static uint32_t length_of(const struct fg_part *part)
{
    return part->size / (64 * FG_KIB) / 8 + 2;
}

/* Those with a lower third byte have BP bits. */
bool fg_locks_are_used(const struct fg_part *part)
{
    return part->id[0] == 0xBF && part->id[1] == 0x26 && part->id[2] >= 0x40 &&
           length_of(part) <= FG_MAX_LOCK_REGISTER;
}

bool fg_locks_read(struct fg_chip *chip, struct fg_protection *protection, struct fg_error *error)
{
    const uint32_t length = length_of(&chip->part);

    if (!fg_chip_read_steady(chip, FG_OP(READ_LOCKS, FG_IN(protection->lock_register, length)),
                             error))
        return false;
    protection->is_vague = !fg_bytes_are(protection->lock_register, length, 0);
    protection->ranges = fg_ranges_of(0, protection->is_vague ? chip->part.size : 0);
    return true;
}

/* Blocks that are locked for good stay so, which the write's read-back then shows. */
bool fg_locks_lift(struct fg_chip *chip, struct fg_error *error)
{
    return fg_chip_write_op(chip, FG_OP(UNLOCK_ALL), error) &&
           fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error);
}

bool fg_locks_restore(struct fg_chip *chip, const struct fg_protection *found,
                      struct fg_error *error)
{
    const struct fg_op op =
        FG_OP(WRITE_LOCKS, FG_OUT(found->lock_register, length_of(&chip->part)));
    struct fg_protection now = {0};

    return fg_chip_write_op(chip, op, error) && fg_locks_read(chip, &now, error) &&
           (memcmp(now.lock_register, found->lock_register, sizeof(now.lock_register)) == 0 ||
            fg_fail(error, FG_NOT_APPLIED, "the block locks read back wrong"));
}
