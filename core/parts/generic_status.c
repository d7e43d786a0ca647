#include "parts/generic_status.h"

#include "parts/generic_poll.h"
#include "parts/makers.h"

enum {
    WRITE_STATUS_2 = 0x31,
    READ_STATUS_2 = 0x35,
    WRITE_STATUS_2_ALTERNATE = 0x3E,
    READ_STATUS_2_ALTERNATE = 0x3F,
};
enum { SR1_STATE = FG_STATUS_BUSY | FG_STATUS_WEL, SR2_SRP1 = 1 << 0 };

#define STATUS_WAIT ((struct fg_wait){"status write", .time = {10000, 1000000}})

/* The first revision of SFDP does not say, but these makers have each kept to one place. */
enum fg_quad_enable fg_generic_quad_enable(const struct fg_part *part)
{
    if (part->quad_enable)
        return part->quad_enable;
    /* The GD25Q256C. Its successors' tables name their way. */
    if (memcmp(part->id, (const uint8_t[]){FG_MAKER_GIGADEVICE, 0x40, 0x19}, 3) == 0)
        return FG_QE_SR1_BIT6;
    switch (part->id[0]) {
    case FG_MAKER_WINBOND:
    case FG_MAKER_GIGADEVICE:
        return part->id[1] == 0x30 ? FG_QE_UNKNOWN : FG_QE_SR2_BIT1_READ_BY_35;
    case FG_MAKER_PUYA:
    case FG_MAKER_XTX:
    case FG_MAKER_BOYA:
        /* Their small parts with two lanes have one register. */
        return part->quad_read.opcode || part->size >= FG_MIB ? FG_QE_SR2_BIT1_READ_BY_35
                                                              : FG_QE_UNKNOWN;
    case FG_MAKER_MACRONIX:
    case FG_MAKER_ISSI:
        return FG_QE_SR1_BIT6;
    default:
        return FG_QE_UNKNOWN;
    }
}

bool fg_generic_has_status_2(const struct fg_part *part)
{
    return fg_generic_quad_enable(part) > FG_QE_NONE &&
           fg_generic_quad_enable(part) != FG_QE_SR1_BIT6;
}

/*
 * A part with four lanes has QE somewhere, and a write of one byte may clear it. So around a write,
 * its second register is looked for. Micron's have no QE, and take 35h for another command.
 */
static bool may_have_status_2(const struct fg_part *part)
{
    return fg_generic_has_status_2(part) || (fg_generic_quad_enable(part) == FG_QE_UNKNOWN &&
                                             part->quad_read.opcode && !fg_generic_has_flags(part));
}

static bool read_status(struct fg_chip *chip, bool with_second, struct fg_status *status,
                        struct fg_error *error)
{
    uint8_t opcode = fg_generic_quad_enable(&chip->part) == FG_QE_SR2_BIT7 ? READ_STATUS_2_ALTERNATE
                                                                           : READ_STATUS_2;

    *status = (struct fg_status){0};
    return fg_chip_read_steady(chip, FG_OP(FG_OP_READ_STATUS, FG_IN(status->bytes, 1)), error) &&
           (!with_second ||
            fg_chip_read_steady(chip, FG_OP(opcode, FG_IN(status->bytes + 1, 1)), error));
}

bool fg_generic_read_status(struct fg_chip *chip, struct fg_status *status, struct fg_error *error)
{
    return read_status(chip, fg_generic_has_status_2(&chip->part), status, error);
}

/* Writes, and reads all of the status back into `now`. */
static bool send(struct fg_chip *chip, uint8_t opcode, const uint8_t *bytes, uint32_t length,
                 struct fg_status *now, struct fg_error *error)
{
    const bool is_volatile = chip->part.has_volatile_status && !fg_generic_has_flags(&chip->part);
    const struct fg_op ops[] = {
        FG_OP(is_volatile ? FG_OP_VOLATILE_WRITE_ENABLE : FG_OP_WRITE_ENABLE,
              .max_hz = FG_CAREFUL_HZ),
        FG_OP(opcode, FG_OUT(bytes, length), .max_hz = FG_CAREFUL_HZ)};

    return fg_chip_confirm(chip, error) && fg_chip_run(chip, ops, FG_COUNT(ops), error) &&
           fg_wait(chip, STATUS_WAIT, error) &&
           read_status(chip, may_have_status_2(&chip->part), now, error);
}

static bool is_first(const struct fg_status *status, uint8_t value)
{
    return !((status->bytes[0] ^ value) & ~SR1_STATE);
}

static bool is_same(const struct fg_status *a, const struct fg_status *b)
{
    return is_first(a, b->bytes[0]) && a->bytes[1] == b->bytes[1];
}

static bool put_first(struct fg_chip *chip, struct fg_status *now, uint8_t value,
                      struct fg_error *error)
{
    value &= ~SR1_STATE;
    return is_first(now, value) || send(chip, FG_OP_WRITE_STATUS, &value, 1, now, error);
}

/* A chip that refuses the first register is locked, and is not asked for the second. */
static bool put_apart(struct fg_chip *chip, struct fg_status *now, const struct fg_status *wanted,
                      struct fg_error *error)
{
    const uint8_t opcode =
        chip->part.quad_enable == FG_QE_SR2_BIT7 ? WRITE_STATUS_2_ALTERNATE : WRITE_STATUS_2;

    return put_first(chip, now, wanted->bytes[0], error) &&
           (!is_first(now, wanted->bytes[0]) || is_same(now, wanted) ||
            send(chip, opcode, wanted->bytes + 1, 1, now, error));
}

/*
 * One ID may stand for a part whose 01h takes both registers, and clears the second if it gets one
 * byte, and for a part that ignores two bytes and has 31h. Two bytes harm neither, so they go
 * first.
 */
static bool put_either_way(struct fg_chip *chip, struct fg_status *now,
                           const struct fg_status *wanted, struct fg_error *error)
{
    const uint8_t second = now->bytes[1];

    /* With nothing to clear, one byte suits both, and carries no one-time bits. */
    if (!second && !wanted->bytes[1])
        return put_first(chip, now, wanted->bytes[0], error);
    if (!send(chip, FG_OP_WRITE_STATUS, wanted->bytes, 2, now, error))
        return false;
    if (is_same(now, wanted) || now->bytes[1] != second)
        return true;
    /* A locked chip ignores two bytes too, and may lack 31h. A change of BP0 tells which it is. */
    if (is_first(now, wanted->bytes[0]) &&
        ((now->bytes[0] & FG_SR1_SRP) || (now->bytes[1] & SR2_SRP1))) {
        if (!put_first(chip, now, wanted->bytes[0] ^ FG_SR1_BP0, error))
            return false;
        if (is_first(now, wanted->bytes[0]))
            return true;
    }
    return put_apart(chip, now, wanted, error);
}

/*
 * Makes `now` into `wanted`, if the chip lets it. A second byte of FF is a chip that does not show
 * it, and is never written: it has one-time bits.
 */
static bool put_status(struct fg_chip *chip, struct fg_status *now, const struct fg_status *wanted,
                       struct fg_error *error)
{
    if (!may_have_status_2(&chip->part) || now->bytes[1] == 0xFF)
        return put_first(chip, now, wanted->bytes[0], error);
    switch (chip->part.quad_enable) {
    case FG_QE_UNKNOWN:
        return put_either_way(chip, now, wanted, error);
    case FG_QE_SR2_BIT7:
    case FG_QE_SR2_BIT1_WRITTEN_BY_31:
        return put_apart(chip, now, wanted, error);
    default:
        return send(chip, FG_OP_WRITE_STATUS, wanted->bytes, 2, now, error);
    }
}

static struct fg_status merge(struct fg_status base, struct fg_status mask, struct fg_status value)
{
    for (int i = 0; i < 2; i++)
        base.bytes[i] = (base.bytes[i] & ~mask.bytes[i]) | (value.bytes[i] & mask.bytes[i]);
    base.bytes[0] &= ~SR1_STATE;
    return base;
}

bool fg_generic_put_bits(struct fg_chip *chip, struct fg_status mask, struct fg_status value,
                         bool *is_done, struct fg_error *error)
{
    struct fg_status before;
    struct fg_status wanted;
    struct fg_status now;

    if (!read_status(chip, may_have_status_2(&chip->part), &before, error))
        return false;
    now = before;
    wanted = merge(before, mask, value);
    if ((!is_same(&now, &wanted) && !put_status(chip, &now, &wanted, error)) ||
        ((now.bytes[0] & FG_STATUS_WEL) && !fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error)))
        return false;
    *is_done = is_same(&now, &wanted);
    wanted = merge(before, mask, now);
    return is_same(&now, &wanted) ||
           fg_fail(error, FG_NOT_APPLIED,
                   "a status write changed bits that it should have kept, from %02X %02X to "
                   "%02X %02X: set the chip aside",
                   before.bytes[0], before.bytes[1], now.bytes[0], now.bytes[1]);
}
