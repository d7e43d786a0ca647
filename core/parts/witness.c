#include "parts/witness.h"

/* A command that was lost on the way looks like a refusal, so the refusal must repeat. */
#define TRIES 2

bool fg_witness_set(struct fg_chip *chip, struct fg_witness *witness, struct fg_error *error)
{
    const struct fg_family *family = chip->part.family;

    *witness = (struct fg_witness){0};
    for (int i = 0; family->set_witness && i < TRIES; i++)
        if (fg_bytes_are(witness->mask.bytes, sizeof(witness->mask.bytes), 0) &&
            !family->set_witness(chip, witness, error))
            return false;
    return true;
}

bool fg_witness_check(struct fg_chip *chip, const struct fg_witness *witness,
                      struct fg_error *error)
{
    struct fg_status status;

    if (!chip->part.family->read_status(chip, &status, error))
        return false;
    for (size_t i = 0; i < sizeof(status.bytes); i++)
        if ((status.bytes[i] ^ witness->value.bytes[i]) & witness->mask.bytes[i])
            return fg_chip_confirm(chip, error) && fg_fail_dip(error);
    return true;
}

bool fg_witness_clear(struct fg_chip *chip, struct fg_witness *witness, bool ok,
                      struct fg_error *error)
{
    struct fg_error later;

    if (witness->is_ours && (ok || fg_chip_answers(chip)))
        ok = chip->part.family->clear_witness(chip, witness, ok ? error : &later) && ok;
    *witness = (struct fg_witness){0};
    return ok;
}
