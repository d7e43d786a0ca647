/*
 * Parts that are known only by SFDP or by a user's description. Which range their protection bits
 * cover is not known, so a write clears them all, and puts them back.
 */
#include "parts/family.h"

enum {
    WRITE_BANK_REGISTER = 0x17,
    WRITE_STATUS_2 = 0x31,
    READ_STATUS_2 = 0x35,
    WRITE_STATUS_2_ALTERNATE = 0x3E,
    READ_STATUS_2_ALTERNATE = 0x3F,
    VOLATILE_WRITE_ENABLE = 0x50,
    ENTER_4_BYTE = 0xB7,
    WRITE_EXTENDED_ADDRESS = 0xC5,
    EXIT_4_BYTE = 0xE9,
};

enum {
    SPANSION = 0x01,
    XTX = 0x0B,
    ADESTO = 0x1F,
    MICRON = 0x20, /* and XMC, whose parts have a second status byte */
    BOYA = 0x68,
    PUYA = 0x85,
    ISSI = 0x9D,
    MACRONIX = 0xC2,
    GIGADEVICE = 0xC8,
    WINBOND = 0xEF
};
enum { SR1_STATE = FG_STATUS_BUSY | FG_STATUS_WEL, SR1_SRP = 1 << 7, SR2_CMP = 1 << 6 };

#define STATUS_WAIT ((struct fg_wait){"status write", .time = {10000, 1000000}})

static const struct fg_status_field status_fields[] = {
    {"SRP", 0, SR1_SRP},
    {"BP", 0, 7 << 2},
    {"WEL", 0, FG_STATUS_WEL},
    {"BSY", 0, FG_STATUS_BUSY},
    {NULL},
};

/* The first revision of SFDP does not say, but these makers have each kept to one way. */
static enum fg_quad_enable quad_enable(const struct fg_part *part)
{
    if (part->quad_enable)
        return part->quad_enable;
    /* The GD25Q256C. Its successors' tables name their way. */
    if (memcmp(part->id, (const uint8_t[]){GIGADEVICE, 0x40, 0x19}, 3) == 0)
        return FG_QE_SR1_BIT6;
    if (part->id[0] == WINBOND || part->id[0] == GIGADEVICE)
        return part->id[1] == 0x30 ? FG_QE_UNKNOWN : FG_QE_SR2_BIT1_READ_BY_35;
    return part->id[0] == MACRONIX || part->id[0] == ISSI ? FG_QE_SR1_BIT6 : FG_QE_UNKNOWN;
}

static bool has_status_2(const struct fg_part *part)
{
    return quad_enable(part) > FG_QE_NONE && quad_enable(part) != FG_QE_SR1_BIT6;
}

/* On Spansion's FL-S parts that bit sets the read latency. */
static bool has_cmp(const struct fg_part *part)
{
    static const uint8_t makers[] = {XTX, ADESTO, MICRON, BOYA, PUYA, GIGADEVICE, WINBOND};

    return has_status_2(part) &&
           (memchr(makers, part->id[0], sizeof(makers)) ||
            (part->id[0] == SPANSION && (part->id[1] == 0x40 || part->id[1] == 0x60)));
}

/* Bit 6 belongs to the protection unless it is QE, or the sign of another mode. */
static struct fg_status protection_bits(const struct fg_part *part)
{
    bool has_bit_6 = has_status_2(part) || part->id[0] == MICRON;

    return (struct fg_status){{has_bit_6 ? 0x7C : 0x3C, has_cmp(part) ? SR2_CMP : 0}};
}

static bool generic_poll(struct fg_chip *chip, FG_UNUSED enum fg_work work, struct fg_poll *poll,
                         struct fg_error *error)
{
    uint8_t status;

    if (!fg_chip_op(chip, FG_OP(FG_OP_READ_STATUS, FG_IN(&status, 1)), error))
        return false;
    *poll = (struct fg_poll){status & FG_STATUS_BUSY, false, status == 0xFF};
    return true;
}

static bool generic_read_status(struct fg_chip *chip, struct fg_status *status,
                                struct fg_error *error)
{
    uint8_t opcode =
        quad_enable(&chip->part) == FG_QE_SR2_BIT7 ? READ_STATUS_2_ALTERNATE : READ_STATUS_2;

    *status = (struct fg_status){0};
    return fg_chip_read_steady(chip, FG_OP(FG_OP_READ_STATUS, FG_IN(status->bytes, 1)), error) &&
           (!has_status_2(&chip->part) ||
            fg_chip_read_steady(chip, FG_OP(opcode, FG_IN(status->bytes + 1, 1)), error));
}

static bool generic_is_suspended(FG_UNUSED const struct fg_part *part,
                                 FG_UNUSED const struct fg_status *status)
{
    return false;
}

static bool send(struct fg_chip *chip, uint8_t opcode, const uint8_t *bytes, uint32_t length,
                 struct fg_error *error)
{
    const struct fg_op ops[] = {
        FG_OP(chip->part.has_volatile_status ? VOLATILE_WRITE_ENABLE : FG_OP_WRITE_ENABLE,
              .max_hz = FG_CAREFUL_HZ),
        FG_OP(opcode, FG_OUT(bytes, length), .max_hz = FG_CAREFUL_HZ)};

    return fg_chip_confirm(chip, error) && fg_chip_run(chip, ops, FG_COUNT(ops), error) &&
           fg_wait(chip, STATUS_WAIT, error);
}

static bool is_same(const struct fg_status *a, const struct fg_status *b)
{
    return !((a->bytes[0] ^ b->bytes[0]) & ~SR1_STATE) && a->bytes[1] == b->bytes[1];
}

/*
 * Makes `now` into `wanted`, if the chip lets it. Both bytes always go back as they were read. A
 * second byte of FF is a chip that does not show it, and is never written: it has one-time bits.
 */
static bool put_status(struct fg_chip *chip, struct fg_status *now, struct fg_status wanted,
                       struct fg_error *error)
{
    const enum fg_quad_enable method = quad_enable(&chip->part);
    const bool has_second = has_status_2(&chip->part) && now->bytes[1] != 0xFF;
    const bool is_apart = method == FG_QE_SR2_BIT7 || method == FG_QE_SR2_BIT1_WRITTEN_BY_31;

    wanted.bytes[0] &= ~SR1_STATE;
    if (has_second && !is_apart && !is_same(now, &wanted)) {
        if (!send(chip, FG_OP_WRITE_STATUS, wanted.bytes, 2, error) ||
            !generic_read_status(chip, now, error))
            return false;
        /* Where the way was only guessed, some parts take each register by itself. */
        if (chip->part.quad_enable)
            return true;
    }
    if (((now->bytes[0] & ~SR1_STATE) != wanted.bytes[0] &&
         !send(chip, FG_OP_WRITE_STATUS, wanted.bytes, 1, error)) ||
        (has_second && now->bytes[1] != wanted.bytes[1] &&
         !send(chip, method == FG_QE_SR2_BIT7 ? WRITE_STATUS_2_ALTERNATE : WRITE_STATUS_2,
               wanted.bytes + 1, 1, error)))
        return false;
    return generic_read_status(chip, now, error);
}

/* Gives the bits under `mask` the values that they have in `value`. */
static bool put_bits(struct fg_chip *chip, struct fg_status mask, struct fg_status value,
                     bool *is_done, struct fg_error *error)
{
    struct fg_status now;
    struct fg_status wanted = {0};

    if (!generic_read_status(chip, &now, error))
        return false;
    for (int i = 0; i < 2; i++)
        wanted.bytes[i] = (now.bytes[i] & ~mask.bytes[i]) | (value.bytes[i] & mask.bytes[i]);
    if (!is_same(&now, &wanted) && !put_status(chip, &now, wanted, error))
        return false;
    *is_done = is_same(&now, &wanted);
    return !(now.bytes[0] & FG_STATUS_WEL) || fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error);
}

static bool generic_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                                    struct fg_error *error)
{
    const struct fg_status mask = protection_bits(&chip->part);
    const uint8_t *bytes = protection->status.bytes;

    *protection = (struct fg_protection){.scheme = FG_SCHEME_RANGE};
    if (!generic_read_status(chip, &protection->status, error))
        return false;
    if (fg_locks_are_used(&chip->part))
        return fg_locks_read(chip, protection, error);
    protection->is_lift_lasting = !chip->part.has_volatile_status;
    protection->is_vague =
        (bytes[0] & mask.bytes[0]) || (bytes[1] != 0xFF && (bytes[1] & mask.bytes[1]));
    protection->ranges = fg_ranges_of(0, protection->is_vague ? chip->part.size : 0);
    protection->lock = bytes[0] & SR1_SRP ? FG_LOCK_HARDWARE : FG_LOCK_NONE;
    return true;
}

static bool put_protection(struct fg_chip *chip, const struct fg_protection *found,
                           struct fg_status value, struct fg_error *error)
{
    struct fg_status mask = protection_bits(&chip->part);
    bool is_done;

    if (found->status.bytes[1] == 0xFF)
        mask.bytes[1] = 0;
    return put_bits(chip, mask, value, &is_done, error) &&
           (is_done || fg_fail(error, FG_PROTECTION_LOCKED,
                               "the chip's protection bits will not change: it is hardware locked "
                               "by a low WP pin, or locked for good"));
}

static bool generic_lift(struct fg_chip *chip, const struct fg_protection *found,
                         FG_UNUSED const struct fg_ranges *needed, struct fg_error *error)
{
    return fg_locks_are_used(&chip->part)
               ? fg_locks_lift(chip, error)
               : put_protection(chip, found, (struct fg_status){0}, error);
}

static bool generic_restore(struct fg_chip *chip, const struct fg_protection *found,
                            struct fg_error *error)
{
    return fg_locks_are_used(&chip->part) ? fg_locks_restore(chip, found, error)
                                          : put_protection(chip, found, found->status, error);
}

static bool generic_allow_quad(struct fg_chip *chip, bool on, bool *is_on, bool *changed,
                               struct fg_error *error)
{
    const enum fg_quad_enable method = quad_enable(&chip->part);
    const int index = method != FG_QE_SR1_BIT6;
    struct fg_status mask = {0};
    struct fg_status before;
    bool is_done;

    *is_on = on && method == FG_QE_NONE;
    *changed = false;
    if (method <= FG_QE_NONE)
        return true;
    mask.bytes[index] = method == FG_QE_SR1_BIT6   ? 1 << 6
                        : method == FG_QE_SR2_BIT7 ? 1 << 7
                                                   : 1 << 1;
    if (!generic_read_status(chip, &before, error))
        return false;
    if (before.bytes[index] == 0xFF)
        return true;
    if (!put_bits(chip, mask, on ? mask : (struct fg_status){0}, &is_done, error))
        return false;
    *is_on = is_done == on;
    *changed = *is_on != ((before.bytes[index] & mask.bytes[index]) != 0);
    return true;
}

/* No standard bit shows the mode that a chip was in, so it is left in the one boot ROMs expect. */
static bool generic_set_addressing(struct fg_chip *chip, bool on, struct fg_error *error)
{
    const uint8_t bank = on ? 0x80 : 0x00;
    const struct fg_op ops[] = {FG_OP(FG_OP_WRITE_ENABLE), FG_OP(on ? ENTER_4_BYTE : EXIT_4_BYTE),
                                FG_OP(FG_OP_WRITE_DISABLE)};

    if (chip->part.addressing == FG_ADDRESS_4_BY_BANK_REGISTER ||
        (!on && chip->part.exits_by_bank_register))
        return fg_chip_op(chip, FG_OP(WRITE_BANK_REGISTER, FG_OUT(&bank, 1)), error);
    if (!(chip->part.addressing == FG_ADDRESS_4_BY_B7
              ? fg_chip_op(chip, ops[1], error)
              : fg_chip_run(chip, ops, FG_COUNT(ops), error)))
        return false;
    /* A W25Q256FV would go on reading the half that it was last asked for. */
    return on || chip->part.id[0] != WINBOND ||
           (fg_chip_write_op(chip, FG_OP(WRITE_EXTENDED_ADDRESS, FG_OUT(&bank, 1)), error) &&
            fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error));
}

const struct fg_family fg_family_generic = {
    .status_fields = status_fields,
    .poll = generic_poll,
    .read_status = generic_read_status,
    .is_suspended = generic_is_suspended,
    .set_addressing = generic_set_addressing,
    .read_protection = generic_read_protection,
    .lift = generic_lift,
    .restore = generic_restore,
    .allow_quad = generic_allow_quad,
};
