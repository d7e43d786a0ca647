#include "parts/one_time.h"

#include "parts/witness.h"

static bool see_end(struct fg_chip *chip, struct fg_wait wait, const struct fg_witness *witness,
                    struct fg_error *error)
{
    return fg_wait(chip, wait, error) && fg_witness_check(chip, witness, error) &&
           fg_chip_confirm(chip, error);
}

static bool program(fg_sender *send, struct fg_chip *chip, uint8_t bit, struct fg_op op,
                    struct fg_wait wait, const struct fg_witness *witness, struct fg_error *error)
{
    struct fg_doubts *doubts = &chip->doubts;
    struct fg_error later;
    bool is_sent;

    doubts->unseen = bit;
    is_sent = fg_chip_commit(chip, doubts, error) && send(chip, op, error);
    doubts->unseen = 0;
    if (is_sent ? see_end(chip, wait, witness, error) : error->reason != FG_BUS_ERROR)
        return is_sent;
    /* Trouble on the wire fails the step, but need not scrap a chip that can still be asked. */
    if (error->reason != FG_PROGRAM_FAILED && error->reason != FG_CHIP_REMOVED &&
        see_end(chip, wait, witness, &later))
        return false;
    doubts->registers |= bit;
    /* Now, since the next status write may clear the flag. */
    if (chip->journal.commit)
        chip->journal.commit(chip->journal.context, doubts, &later);
    return false;
}

bool fg_program_one_time_by(fg_sender *send, struct fg_chip *chip, uint8_t bit, struct fg_op op,
                            struct fg_wait wait, struct fg_error *error)
{
    const struct fg_family *family = chip->part.family;
    struct fg_witness witness = {0};
    struct fg_poll before;
    bool ok;

    if (!family->poll(chip, FG_WORK_PROGRAM, &before, error))
        return false;
    wait.work = before.has_failed && !before.is_busy && !family->otp_clears_flag ? FG_WORK_OTHER
                                                                                 : FG_WORK_PROGRAM;
    ok = fg_witness_set(chip, &witness, error) &&
         program(send, chip, bit, op, wait, &witness, error);
    return fg_witness_clear(chip, &witness, ok, error);
}

bool fg_program_one_time(struct fg_chip *chip, uint8_t bit, struct fg_op op, struct fg_wait wait,
                         struct fg_error *error)
{
    return fg_program_one_time_by(fg_chip_permanent_op, chip, bit, op, wait, error);
}
