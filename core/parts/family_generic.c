/*
 * Parts that are known only by SFDP or by a user's description. Which range their protection bits
 * cover is not known, so a write clears them all, and puts them back.
 */
#include "parts/generic_poll.h"
#include "parts/generic_status.h"
#include "parts/makers.h"

enum {
    WRITE_BANK_REGISTER = 0x17,
    ENTER_4_BYTE = 0xB7,
    WRITE_EXTENDED_ADDRESS = 0xC5,
    EXIT_4_BYTE = 0xE9,
};
enum { SR1_SEC = 1 << 6, SR2_CMP = 1 << 6 };

const struct fg_status_field fg_generic_fields[] = {
    {"SRP", 0, FG_SR1_SRP},
    {"BP", 0, 7 << 2},
    {"WEL", 0, FG_STATUS_WEL},
    {"BSY", 0, FG_STATUS_BUSY},
    {NULL},
};

/* On Spansion's FL-S parts that bit sets the read latency. */
static bool has_cmp(const struct fg_part *part)
{
    static const uint8_t makers[] = {FG_MAKER_XTX,    FG_MAKER_ADESTO, FG_MAKER_ST,
                                     FG_MAKER_BOYA,   FG_MAKER_PUYA,   FG_MAKER_GIGADEVICE,
                                     FG_MAKER_WINBOND};

    return fg_generic_has_status_2(part) &&
           (memchr(makers, part->id[0], sizeof(makers)) ||
            (part->id[0] == FG_MAKER_SPANSION && (part->id[1] == 0x40 || part->id[1] == 0x60)));
}

/* Bit 6 belongs to the protection unless it is QE, or the sign of another mode. */
static struct fg_status protection_bits(const struct fg_part *part)
{
    bool has_bit_6 = fg_generic_has_status_2(part) || part->id[0] == FG_MAKER_ST;

    return (struct fg_status){{has_bit_6 ? 0x7C : 0x3C, has_cmp(part) ? SR2_CMP : 0}};
}

static bool generic_is_suspended(FG_UNUSED const struct fg_part *part,
                                 FG_UNUSED const struct fg_status *status)
{
    return false;
}

/* The makers agree on two values: no bit at all, and CMP beside all of BP, protect nothing. */
static bool may_protect(const struct fg_part *part, const uint8_t *bytes)
{
    const struct fg_status mask = protection_bits(part);
    const uint8_t all_of_bp = part->size > 16 * FG_MIB ? 0x3C : 0x1C;

    return bytes[1] != 0xFF && (bytes[1] & mask.bytes[1]) ? (bytes[0] & all_of_bp) != all_of_bp
                                                          : bytes[0] & mask.bytes[0];
}

static bool generic_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                                    struct fg_error *error)
{
    const uint8_t *bytes = protection->status.bytes;

    *protection = (struct fg_protection){.scheme = FG_SCHEME_RANGE};
    if (!fg_generic_read_status(chip, &protection->status, error))
        return false;
    if (fg_locks_are_used(&chip->part))
        return fg_locks_read(chip, protection, error);
    protection->is_lift_lasting = !chip->part.has_volatile_status;
    protection->is_vague = may_protect(&chip->part, bytes);
    protection->ranges = fg_ranges_of(0, protection->is_vague ? chip->part.size : 0);
    protection->lock = bytes[0] & FG_SR1_SRP ? FG_LOCK_HARDWARE : FG_LOCK_NONE;
    return true;
}

static bool put_protection(struct fg_chip *chip, const struct fg_protection *found,
                           struct fg_status value, struct fg_error *error)
{
    struct fg_status mask = protection_bits(&chip->part);
    bool is_done;

    if (found->status.bytes[1] == 0xFF)
        mask.bytes[1] = 0;
    return fg_generic_put_bits(chip, mask, value, &is_done, error) &&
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

/* None where the part has no QE bit, or its place is not known. */
static struct fg_status quad_bit(const struct fg_part *part)
{
    const enum fg_quad_enable method = fg_generic_quad_enable(part);

    if (method <= FG_QE_NONE)
        return (struct fg_status){0};
    if (method == FG_QE_SR1_BIT6)
        return (struct fg_status){{1 << 6}};
    return (struct fg_status){{0, method == FG_QE_SR2_BIT7 ? 1 << 7 : 1 << 1}};
}

static bool generic_allow_quad(struct fg_chip *chip, bool on, bool *is_on, bool *changed,
                               struct fg_error *error)
{
    const enum fg_quad_enable method = fg_generic_quad_enable(&chip->part);
    const int index = method != FG_QE_SR1_BIT6;
    const struct fg_status mask = quad_bit(&chip->part);
    struct fg_status before;
    bool is_done;

    *is_on = on && method == FG_QE_NONE;
    *changed = false;
    if (method <= FG_QE_NONE)
        return true;
    if (!fg_generic_read_status(chip, &before, error))
        return false;
    if (before.bytes[index] == 0xFF)
        return true;
    if (!fg_generic_put_bits(chip, mask, on ? mask : (struct fg_status){0}, &is_done, error))
        return false;
    *is_on = is_done == on;
    *changed = *is_on != ((before.bytes[index] & mask.bytes[index]) != 0);
    return true;
}

/*
 * Only a part that has a volatile status can have one. It is QE, or where that is set already, the
 * bit above BP and TB, which protects nothing by itself on the parts that have CMP.
 */
static bool generic_set_witness(struct fg_chip *chip, struct fg_witness *witness,
                                struct fg_error *error)
{
    const struct fg_part *part = &chip->part;
    const struct fg_status quad = quad_bit(part);
    const uint8_t *found = witness->found.bytes;
    struct fg_status mask = quad;
    bool is_done;

    if (!part->has_volatile_status || fg_generic_has_flags(part) || fg_locks_are_used(part))
        return true;
    if (!fg_generic_read_status(chip, &witness->found, error))
        return false;
    if (found[1] == 0xFF)
        return true;
    if (!chip->is_quad_ours && (found[1] & quad.bytes[1]) && has_cmp(part))
        mask.bytes[0] = SR1_SEC;
    witness->value = witness->mask = mask;
    witness->is_ours = true;
    if (!fg_generic_put_bits(chip, mask, mask, &is_done, error))
        return false;
    if (!is_done)
        *witness = (struct fg_witness){0};
    return true;
}

static bool generic_clear_witness(struct fg_chip *chip, const struct fg_witness *witness,
                                  struct fg_error *error)
{
    bool is_done;

    return fg_generic_put_bits(chip, witness->mask, witness->found, &is_done, error) &&
           (is_done ||
            fg_fail(error, FG_NOT_APPLIED, "a status bit could not be put back as it was found"));
}

bool fg_set_addressing(struct fg_chip *chip, bool on, struct fg_error *error)
{
    const uint8_t bank = on ? 0x80 : 0x00;
    const enum fg_addressing way =
        chip->part.addressing == FG_ADDRESS_4 ? chip->part.mode_switch : chip->part.addressing;
    const struct fg_op ops[] = {FG_OP(FG_OP_WRITE_ENABLE), FG_OP(on ? ENTER_4_BYTE : EXIT_4_BYTE),
                                FG_OP(FG_OP_WRITE_DISABLE)};

    if (way == FG_ADDRESS_4_BY_BANK_REGISTER || (!on && chip->part.exits_by_bank_register))
        return fg_chip_op(chip, FG_OP(WRITE_BANK_REGISTER, FG_OUT(&bank, 1)), error);
    if (!(way == FG_ADDRESS_4_BY_B7 ? fg_chip_op(chip, ops[1], error)
                                    : fg_chip_run(chip, ops, FG_COUNT(ops), error)))
        return false;
    /* A W25Q256FV would go on reading the half that it was last asked for. */
    return on || (chip->part.id[0] != FG_MAKER_WINBOND && !chip->part.has_extended_address) ||
           (fg_chip_write_op(chip, FG_OP(WRITE_EXTENDED_ADDRESS, FG_OUT(&bank, 1)), error) &&
            fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error));
}

const struct fg_family fg_family_generic = {
    .poll = fg_generic_poll,
    .poll_briefly = fg_generic_poll_briefly,
    .read_status = fg_generic_read_status,
    .is_suspended = generic_is_suspended,
    .tidy = fg_generic_tidy,
    .set_witness = generic_set_witness,
    .clear_witness = generic_clear_witness,
    .set_addressing = fg_set_addressing,
    .read_protection = generic_read_protection,
    .lift = generic_lift,
    .restore = generic_restore,
    .allow_quad = generic_allow_quad,
};
