/*
 * Macronix MX25L and MX25U. Only their first register is ever written, and only for good. 35h is
 * never sent: it puts many of them into QPI mode.
 */
#include "parts/bp.h"
#include "parts/mx25_otp.h"

enum {
    READ_CONFIGURATION = 0x15,
    READ_SECURITY = 0x2B,
    RESUME = 0x30,
    LOCK_ALL_BLOCKS = 0x7E,
    UNLOCK_ALL_BLOCKS = 0x98,
};
enum { CONFIGURATION_TB = 1 << 3 };
enum {
    SECURITY_LOCKS = 3 << 0,
    SECURITY_SUSPENDED = 3 << 2,
    SECURITY_P_FAIL = 1 << 5,
    SECURITY_E_FAIL = 1 << 6,
    SECURITY_WPSEL = 1 << 7,
};

#define IN_WORD(security_bits) ((uint32_t)(security_bits) << 16)
#define SMALLEST_OTP 64

const struct fg_status_field fg_mx25_fields[] = {
    FG_SETTING("SRP", 0, 1 << 7, SRP),
    FG_SETTING("QE", 0, 1 << 6, QE),
    FG_SETTING("BP", 0, 15 << 2, BP),
    FG_STATE_FIELDS,
    FG_READING("TB", 1, CONFIGURATION_TB, TB),
    FG_READING("", 1, CONFIGURATION_TB, ONE_TIME),
    FG_READING("WPSEL", 2, SECURITY_WPSEL, ONE_TIME),
    FG_READING("E_FAIL", 2, SECURITY_E_FAIL, STATE),
    FG_READING("P_FAIL", 2, SECURITY_P_FAIL, STATE),
    FG_READING("SUS", 2, SECURITY_SUSPENDED, SUSPENDED),
    FG_READING("LDSO", 2, 1 << 1, OTP_LOCKS),
    {NULL},
};

/*
 * From 64 Mbit on, an MX25L's ranges go in steps of 128 KiB up to the E generation, and of 64 KiB
 * after it, which also brought the reset. The MX25L6436F has the reset and the old steps.
 */
static void settle_ranges(struct fg_part *part, const struct fg_sfdp_notes *sfdp, bool is_named)
{
    struct fg_bp_traits *bp = &part->bp;
    const bool is_row_old = bp->first_range > 64 * FG_KIB;

    if (bp->like[0] != 0x20 || bp->like[1] < 0x17)
        return;
    if (sfdp->has_macronix_table && !sfdp->has_reset && bp->like[1] < 0x19) {
        bp->first_range = 128 * FG_KIB;
        bp->known_values = FG_BP_VALUES_UP_TO(8);
    } else if (sfdp->has_reset && bp->like[1] > 0x17) {
        return;
    } else if (is_named && (!sfdp->has_macronix_table || (sfdp->has_reset && !is_row_old))) {
        bp->is_unproven = true;
    } else {
        bp->known_values = FG_BP_VALUES_UP_TO(0);
    }
}

/* The first MX25L parts of up to 64 Mbit have no OTP, and no SFDP either. */
static void settle_otp(struct fg_part *part, const struct fg_sfdp_notes *sfdp)
{
    const bool all_have_it = part->bp.like[0] != 0x20 || part->bp.like[1] > 0x17;

    if (sfdp->has_macronix_table ? !sfdp->has_secured_otp : !sfdp->words && !all_have_it) {
        fg_bp_drop_otp(part);
        part->bp.absent_bits |= IN_WORD(SECURITY_LOCKS);
    } else if (!sfdp->words) {
        part->otp.register_size = SMALLEST_OTP;
    }
}

/*
 * 20h erases 64 KiB on the first MX25L1605, MX25L3205 and MX25L6405, and 4 KiB on their successors.
 * Only SFDP tells a later one, and all agree on D8h.
 */
static void settle_erases(struct fg_part *part, const struct fg_sfdp_notes *sfdp)
{
    if (sfdp->words || part->source == FG_SOURCE_USER || part->id[1] != 0x20 ||
        part->id[2] < 0x15 || part->id[2] > 0x17)
        return;
    memmove(part->erase, part->erase + 1, sizeof(part->erase) - sizeof(part->erase[0]));
}

static bool mx25_settle(struct fg_chip *chip, const struct fg_sfdp_notes *sfdp, bool is_named,
                        struct fg_error *error)
{
    struct fg_part *part = &chip->part;
    struct fg_bp_traits *bp = &part->bp;
    uint8_t configuration = 0xFF;
    uint8_t security = 0xFF;

    if (!(bp->absent_bits & FG_MX25_CONFIGURATION) &&
        (sfdp->has_reset || !sfdp->has_macronix_table) &&
        !fg_bp_look_for_register(chip, READ_CONFIGURATION, &configuration, error))
        return false;
    /* Its other bits are volatile, and mean other things in each generation. */
    bp->absent_bits |= FG_MX25_CONFIGURATION & ~(configuration == 0xFF ? 0 : CONFIGURATION_TB << 8);
    bp->fixed_bits = fg_status_bits(part, FG_ROLE_TB);
    bp->fixed_value = (uint32_t)configuration << 8 & bp->fixed_bits;
    settle_ranges(part, sfdp, is_named || part->source == FG_SOURCE_USER);
    settle_otp(part, sfdp);
    settle_erases(part, sfdp);
    bp->absent_bits |= IN_WORD(1 << 4 | (sfdp->has_block_locks ? 0 : SECURITY_WPSEL));
    if (!sfdp->has_reset) {
        part->features &= ~(unsigned)FG_HAS_RESET;
        bp->absent_bits |= IN_WORD(SECURITY_P_FAIL | SECURITY_E_FAIL | SECURITY_SUSPENDED);
    }
    if (~bp->absent_bits & IN_WORD(0xFF) &&
        !fg_bp_look_for_register(chip, READ_SECURITY, &security, error))
        return false;
    if (security == 0xFF) {
        bp->absent_bits |= IN_WORD(0xFF);
        fg_bp_drop_otp(part);
    }
    return true;
}

static const char *mx25_range_note(const struct fg_part *part)
{
    if (part->bp.known_values == FG_BP_VALUES_UP_TO(0))
        return "The generations with this ID agree on no other range: name the part, if it is "
               "listed";
    return part->bp.fixed_bits ? "The other end needs TB, a one-time bit that no step sets" : NULL;
}

/* Each flag stays until the next command of its own kind. */
static bool mx25_poll(struct fg_chip *chip, enum fg_work work, struct fg_poll *poll,
                      struct fg_error *error)
{
    const uint8_t flag = work == FG_WORK_ERASE ? SECURITY_E_FAIL : SECURITY_P_FAIL;
    uint8_t bytes[2][2];
    const struct fg_op ops[] = {
        FG_OP(FG_OP_READ_STATUS, FG_IN(&bytes[0][0], 1)),
        FG_OP(READ_SECURITY, FG_IN(&bytes[0][1], 1)),
        FG_OP(FG_OP_READ_STATUS, FG_IN(&bytes[1][0], 1)),
        FG_OP(READ_SECURITY, FG_IN(&bytes[1][1], 1)),
    };
    struct fg_poll polls[2];

    if (chip->part.bp.absent_bits & IN_WORD(flag))
        return fg_bp_poll(chip, work, poll, error);
    if (!fg_chip_run(chip, ops, FG_COUNT(ops), error))
        return false;
    for (size_t i = 0; i < FG_COUNT(polls); i++)
        polls[i] = (struct fg_poll){bytes[i][0] & FG_STATUS_BUSY, bytes[i][1] & flag,
                                    fg_bytes_are(bytes[i], 2, 0xFF)};
    *poll = fg_poll_of_two(polls[0], polls[1]);
    return true;
}

static bool mx25_poll_briefly(struct fg_chip *chip, struct fg_poll *poll, struct fg_error *error)
{
    return chip->part.bp.absent_bits & IN_WORD(SECURITY_P_FAIL)
               ? fg_bp_poll_briefly(chip, poll, error)
               : mx25_poll(chip, FG_WORK_PROGRAM, poll, error);
}

/* A job that was cut off in the OTP mode would send the next one's image there. */
static bool mx25_tidy(struct fg_chip *chip, FG_UNUSED const struct fg_status *status,
                      struct fg_error *error)
{
    return !chip->part.otp.registers || fg_mx25_leave_otp(chip, error);
}

/* That one-time bit puts locks in the place of BP, which each generation reads in its own way. */
static bool has_wpsel(const struct fg_protection *protection)
{
    return fg_status_word(&protection->status) & IN_WORD(SECURITY_WPSEL);
}

static bool mx25_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                                 struct fg_error *error)
{
    if (!fg_bp_read_protection(chip, protection, error))
        return false;
    if (has_wpsel(protection)) {
        protection->is_vague = true;
        protection->is_lift_lasting = false;
        protection->ranges = fg_ranges_of(0, chip->part.size);
    }
    return true;
}

/* Twice, since no read shows that the command arrived. */
static bool set_all_locks(struct fg_chip *chip, uint8_t opcode, struct fg_error *error)
{
    const struct fg_wait wait = {"block lock command", .time = {100, 1000000}};

    for (int i = 0; i < 2; i++)
        if (!fg_chip_write_op(chip, FG_OP(opcode), error) || !fg_wait(chip, wait, error))
            return false;
    return fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error);
}

static bool mx25_lift(struct fg_chip *chip, const struct fg_protection *found,
                      const struct fg_ranges *needed, struct fg_error *error)
{
    return has_wpsel(found) ? set_all_locks(chip, UNLOCK_ALL_BLOCKS, error)
                            : fg_bp_lift(chip, found, needed, error);
}

static bool mx25_restore(struct fg_chip *chip, const struct fg_protection *found,
                         struct fg_error *error)
{
    return has_wpsel(found) ? set_all_locks(chip, LOCK_ALL_BLOCKS, error)
                            : fg_bp_restore(chip, found, error);
}

static bool mx25_check_protect(const struct fg_protection *found, struct fg_error *error)
{
    return !has_wpsel(found) ||
           fg_fail(error, FG_UNSUPPORTED,
                   "this chip has its one-time WPSEL bit set, so its BP bits protect nothing, and "
                   "every block is locked at power-up");
}

const struct fg_family fg_family_mx25 = {
    FG_BP_HOOKS,
    .otp_clears_flag = true,
    .resume_opcode = RESUME,
    .why_no_lockdown = "Macronix has no permanent lock of the array that its generations share",
    .settle = mx25_settle,
    .poll = mx25_poll,
    .poll_briefly = mx25_poll_briefly,
    .tidy = mx25_tidy,
    .read_protection = mx25_read_protection,
    .lift = mx25_lift,
    .restore = mx25_restore,
    .check_protect = mx25_check_protect,
    .protect = fg_bp_protect,
    .range_note = mx25_range_note,
    .lock_otp = fg_mx25_lock_otp,
    .read_otp = fg_mx25_read_otp,
    .program_otp = fg_mx25_program_otp,
};
