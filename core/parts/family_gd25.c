/* GigaDevice GD25Q and GD25LQ. They follow Winbond's ways, and call SEC and TB BP4 and BP3. */
#include "parts/bp.h"

enum { READ_STATUS_3 = 0x15, READ_STATUS_2 = 0x35 };

/* Of a basic table in SFDP's first revision. */
#define FIRST_REVISION_WORDS 9

/* clang-format off */
#define STATUS_1 \
    FG_SETTING("SRP", 0, 1 << 7, SRP), FG_SETTING("SEC", 0, 1 << 6, SEC), \
    FG_SETTING("TB", 0, 1 << 5, TB), FG_SETTING("BP", 0, 7 << 2, BP), FG_STATE_FIELDS
/* clang-format on */

/* Bit 2 of the second register is SUS2 on the newer parts, and the only OTP lock on the older. */
const struct fg_status_field fg_gd25_fields[] = {
    STATUS_1,
    FG_READING("SUS", 1, 1 << 7, SUSPENDED),
    FG_SETTING("CMP", 1, 1 << 6, CMP),
    FG_READING("LB", 1, 7 << 3, OTP_LOCKS),
    FG_READING("", 1, 1 << 2, ONE_TIME),
    {"SUS2", 1, 1 << 2, false, FG_HAS_OTP_PROGRAM, FG_ROLE_SUSPENDED},
    FG_SETTING("QE", 1, 1 << 1, QE),
    FG_READING("SRP1", 1, 1 << 0, SRL),
    FG_SETTING("DRV", 2, 3 << 5, DRIVE),
    {NULL},
};

/* The GD25Q80 and GD25Q16, whose generations differ in their security registers. */
const struct fg_status_field fg_gd25_small_fields[] = {
    STATUS_1,
    FG_READING("SUS", 1, 1 << 7, SUSPENDED),
    FG_SETTING("CMP", 1, 1 << 6, CMP),
    FG_READING("LB", 1, 3 << 2, ONE_TIME),
    FG_SETTING("QE", 1, 1 << 1, QE),
    FG_READING("SRP1", 1, 1 << 0, SRL),
    {NULL},
};

const struct fg_status_field fg_gd25_large_fields[] = {
    FG_SETTING("SRP", 0, 1 << 7, SRP),
    FG_SETTING("TB", 0, 1 << 6, TB),
    FG_SETTING("BP", 0, 15 << 2, BP),
    FG_STATE_FIELDS,
    FG_READING("SUS", 1, 1 << 7, SUSPENDED),
    FG_READING("SRP1", 1, 1 << 6, SRL),
    FG_READING("LB", 1, 7 << 3, OTP_LOCKS),
    FG_READING("SUS2", 1, 1 << 2, SUSPENDED),
    FG_SETTING("QE", 1, 1 << 1, QE),
    FG_READING("ADS", 1, 1 << 0, FOUR_BYTE),
    FG_SETTING("DRV", 2, 3 << 5, DRIVE),
    FG_SETTING("ADP", 2, 1 << 4, ADP),
    {NULL},
};

/*
 * The GD25Q256C has its bits elsewhere, and the first revision of SFDP. The GD25D80 and GD25LD80
 * have no SFDP, and a one-time bit in the place of SEC.
 */
static bool is_stranger(const struct fg_part *part, const struct fg_sfdp_notes *sfdp)
{
    return part->source != FG_SOURCE_USER &&
           ((part->bp.like[1] == 0x19 && sfdp->words <= FIRST_REVISION_WORDS) ||
            (part->bp.like[1] == 0x14 && !sfdp->words));
}

static bool gd25_settle(struct fg_chip *chip, const struct fg_sfdp_notes *sfdp,
                        FG_UNUSED bool is_named, struct fg_error *error)
{
    struct fg_part *part = &chip->part;
    uint8_t second = 0xFF;
    uint8_t third = 0xFF;

    if ((!is_stranger(part, sfdp) &&
         !fg_bp_look_for_register(chip, READ_STATUS_2, &second, error)) ||
        (second != 0xFF && part->status_registers > 2 &&
         !fg_bp_look_for_register(chip, READ_STATUS_3, &third, error)))
        return false;
    if (second == 0xFF) {
        fg_bp_drop_family(part);
        return true;
    }
    fg_bp_use_four_byte_mode(part);
    if (third == 0xFF || part->source == FG_SOURCE_USER)
        part->bp.writes_apart = false;
    if (third == 0xFF)
        part->status_registers = 2;
    if (sfdp->words || !fg_bytes_float(&third, 1))
        return true;
    /* The generation before SFDP. */
    part->status_registers = 2;
    part->bp.writes_apart = false;
    part->bp.volatility = FG_VOLATILE_NONE;
    part->features &= ~(unsigned)FG_HAS_RESET;
    part->otp.factory_size = 0;
    fg_bp_drop_otp(part);
    return true;
}

const struct fg_family fg_family_gd25 = {
    FG_W25Q_HOOKS,
    .settle = gd25_settle,
    .why_no_lockdown = "GigaDevice locks the array for good only on special order",
    .poll_briefly = fg_bp_poll_briefly,
};
