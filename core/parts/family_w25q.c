/* Winbond W25Q. BV, FV and JV parts share their IDs, and the oldest have no third register. */
#include "parts/bp.h"

enum { READ_STATUS_3 = 0x15, READ_STATUS_2 = 0x35 };

/* Bit 2 of the second register is reserved today, and was once the lock of a fourth register. */
/* clang-format off */
#define STATUS_2_AND_3 \
    FG_READING("SUS", 1, 1 << 7, SUSPENDED), FG_SETTING("CMP", 1, 1 << 6, CMP), \
    FG_READING("LB", 1, 7 << 3, OTP_LOCKS), FG_READING("", 1, 1 << 2, ONE_TIME), \
    FG_SETTING("QE", 1, 1 << 1, QE), FG_READING("SRL", 1, 1 << 0, SRL), \
    FG_SETTING("DRV", 2, 3 << 5, DRIVE), FG_SETTING("WPS", 2, 1 << 2, WPS)
/* clang-format on */

const struct fg_status_field fg_w25q_fields[] = {
    FG_SETTING("SRP", 0, 1 << 7, SRP),
    FG_SETTING("SEC", 0, 1 << 6, SEC),
    FG_SETTING("TB", 0, 1 << 5, TB),
    FG_SETTING("BP", 0, 7 << 2, BP),
    FG_STATE_FIELDS,
    STATUS_2_AND_3,
    {NULL},
};

const struct fg_status_field fg_w25q_large_fields[] = {
    FG_SETTING("SRP", 0, 1 << 7, SRP),
    FG_SETTING("TB", 0, 1 << 6, TB),
    FG_SETTING("BP", 0, 15 << 2, BP),
    FG_STATE_FIELDS,
    STATUS_2_AND_3,
    FG_SETTING("ADP", 2, 1 << 1, ADP),
    FG_READING("ADS", 2, 1 << 0, FOUR_BYTE),
    {NULL},
};

/* One of Winbond's own 3.3 V chips, with either of these as the last byte of its ID. */
static bool is_own(const struct fg_part *part, uint8_t one, uint8_t other)
{
    return part->source != FG_SOURCE_USER && part->id[1] == 0x40 &&
           (part->id[2] == one || part->id[2] == other);
}

/* The W25Q16BV and W25Q64BV. Later parts with their IDs have SFDP. */
static bool is_first_generation(const struct fg_part *part, const struct fg_sfdp_notes *sfdp)
{
    return !sfdp->words && is_own(part, 0x15, 0x17);
}

static bool w25q_settle(struct fg_chip *chip, const struct fg_sfdp_notes *sfdp,
                        FG_UNUSED bool is_named, struct fg_error *error)
{
    struct fg_part *part = &chip->part;
    uint8_t second;
    uint8_t third;

    if (!fg_bp_look_for_register(chip, READ_STATUS_2, &second, error) ||
        !fg_bp_look_for_register(chip, READ_STATUS_3, &third, error))
        return false;
    if (second == 0xFF) {
        fg_bp_drop_family(part);
        return true;
    }
    /* 00 may be a floating line, and then no way is taken that only the newer parts have. */
    part->bp.writes_apart = !fg_bytes_float(&third, 1) && part->source != FG_SOURCE_USER;
    if (!fg_bytes_float(&third, 1) || part->has_volatile_status)
        part->bp.volatility = FG_VOLATILE_SURE;
    fg_bp_use_four_byte_mode(part);
    if (third != 0xFF)
        return true;
    part->status_registers = 2;
    part->features &= ~(unsigned)FG_HAS_BLOCK_LOCKS;
    if (is_first_generation(part, sfdp)) {
        part->bp.absent_bits = fg_status_bits(part, FG_ROLE_CMP);
        part->bp.volatility = FG_VOLATILE_NONE;
        fg_bp_drop_otp(part);
    }
    /* With these two IDs, the reset came together with the third register. */
    if (part->bp.volatility == FG_VOLATILE_NONE ||
        (part->bp.volatility == FG_VOLATILE_MAYBE && is_own(part, 0x16, 0x18)))
        part->features &= ~(unsigned)FG_HAS_RESET;
    /* Winbond had 50h before it had SFDP. */
    if (part->bp.volatility == FG_VOLATILE_MAYBE && sfdp->words && part->source != FG_SOURCE_USER)
        part->bp.volatility = FG_VOLATILE_SEEN;
    return true;
}

const struct fg_family fg_family_w25q = {
    FG_W25Q_HOOKS,
    .settle = w25q_settle,
    .why_no_lockdown = "Winbond locks the array for good only on special order",
    .poll_briefly = fg_bp_poll_briefly,
};
