/* How a generic part shows that its work has ended. No single read decides that. */
#include "parts/generic_poll.h"

#include "parts/makers.h"

enum { CLEAR_FLAGS = 0x50, READ_FLAGS = 0x70, SELECT_DIE = 0xC2 };
enum {
    FLAG_PROTECTION_ERROR = 1 << 1,
    FLAG_PROGRAM_ERROR = 1 << 4,
    FLAG_ERASE_ERROR = 1 << 5,
    FLAG_READY = 1 << 7,
    FLAG_ERRORS = FLAG_PROTECTION_ERROR | FLAG_PROGRAM_ERROR | FLAG_ERASE_ERROR,
};

#define MAX_DIES 4
#define SMALLEST_MICRON_DIE (32 * FG_MIB)

bool fg_generic_has_flags(const struct fg_part *part)
{
    return part->id[0] == FG_MAKER_MICRON ||
           (part->id[0] == FG_MAKER_ST && (part->id[1] == 0xBA || part->id[1] == 0xBB));
}

static bool clear_flags(struct fg_chip *chip, struct fg_error *error)
{
    const struct fg_op ops[] = {FG_OP(CLEAR_FLAGS), FG_OP(FG_OP_WRITE_DISABLE)};

    return fg_chip_run(chip, ops, FG_COUNT(ops), error);
}

/* A stacked part's work has ended only once 70h has said so, in a frame for each die. */
static bool poll_flags(struct fg_chip *chip, enum fg_work work, struct fg_poll *poll,
                       struct fg_error *error)
{
    const size_t reads = chip->part.size > 2 * SMALLEST_MICRON_DIE ? MAX_DIES : 2;
    uint8_t bytes[1 + MAX_DIES];
    const uint8_t *flags = bytes + 1;
    struct fg_op ops[1 + MAX_DIES];

    for (size_t i = 0; i <= reads; i++)
        ops[i] = FG_OP(i ? READ_FLAGS : FG_OP_READ_STATUS, FG_IN(&bytes[i], 1));
    if (!fg_chip_run(chip, ops, 1 + reads, error))
        return false;
    *poll = (struct fg_poll){.is_busy = bytes[0] & FG_STATUS_BUSY,
                             .has_failed = flags[0] & FLAG_ERRORS};
    for (size_t i = 0; i < reads; i++)
        poll->is_busy |=
            !(flags[i] & FLAG_READY) || poll->has_failed != ((flags[i] & FLAG_ERRORS) != 0);
    /* Zeros say both ready and busy, which only a part of several dies can mean. */
    poll->is_floating =
        fg_bytes_are(bytes, 1 + reads, 0xFF) ||
        (fg_bytes_are(bytes, 1 + reads, 0) && chip->part.size <= SMALLEST_MICRON_DIE);
    /* An error stays, with WEL, and would be laid to the next command. */
    return poll->is_busy || !poll->has_failed || work == FG_WORK_OTHER || clear_flags(chip, error);
}

/*
 * On Winbond's stacked parts 05h shows the die that was last addressed or selected. That is the
 * right one after a program or a block erase, but other work runs in them all, and ends unevenly.
 */
static bool poll_status(struct fg_chip *chip, enum fg_work work, struct fg_poll *poll,
                        struct fg_error *error)
{
    static const uint8_t numbers[MAX_DIES] = {0, 1, 2, 3};
    const bool selects = work == FG_WORK_OTHER && chip->part.selectable_dies;
    const size_t dies = selects ? FG_MIN(chip->part.selectable_dies, MAX_DIES) : 1;
    uint8_t bytes[2 * MAX_DIES] = {0};
    struct fg_op ops[3 * MAX_DIES];
    size_t count = 0;

    /* Downwards, to leave the first die selected, as it is at power-up. */
    for (size_t die = dies; die--;) {
        if (selects)
            ops[count++] = FG_OP(SELECT_DIE, FG_OUT(&numbers[die], 1));
        ops[count++] = FG_OP(FG_OP_READ_STATUS, FG_IN(&bytes[2 * die], 1));
        ops[count++] = FG_OP(FG_OP_READ_STATUS, FG_IN(&bytes[2 * die + 1], 1));
    }
    if (!fg_chip_run(chip, ops, count, error))
        return false;
    *poll = (struct fg_poll){.is_floating = fg_bytes_are(bytes, 2 * dies, 0xFF)};
    for (size_t i = 0; i < 2 * dies; i++)
        poll->is_busy |= bytes[i] & FG_STATUS_BUSY;
    return true;
}

bool fg_generic_poll(struct fg_chip *chip, enum fg_work work, struct fg_poll *poll,
                     struct fg_error *error)
{
    return (fg_generic_has_flags(&chip->part) ? poll_flags : poll_status)(chip, work, poll, error);
}

/* The status repeats for as long as the clock runs. */
bool fg_generic_poll_briefly(struct fg_chip *chip, struct fg_poll *poll, struct fg_error *error)
{
    uint8_t status[2];

    if (fg_generic_has_flags(&chip->part))
        return poll_flags(chip, FG_WORK_PROGRAM, poll, error);
    if (!fg_chip_op(chip, FG_OP(FG_OP_READ_STATUS, FG_IN(status, sizeof(status))), error))
        return false;
    *poll = (struct fg_poll){.is_busy = (status[0] | status[1]) & FG_STATUS_BUSY,
                             .is_floating = (status[0] & status[1]) == 0xFF};
    return true;
}

bool fg_generic_tidy(struct fg_chip *chip, FG_UNUSED const struct fg_status *status,
                     struct fg_error *error)
{
    return !fg_generic_has_flags(&chip->part) || clear_flags(chip, error);
}
