/* AT25DF, AT25DL and AT26DF: volatile sector protection under SPRL, and sector lockdown. */
#include "parts/family.h"

enum {
    DF_WRITE_STATUS_2 = 0x31,
    DF_LOCK_DOWN_SECTOR = 0x33,
    DF_FREEZE = 0x34,
    DF_READ_LOCKDOWN = 0x35,
    DF_RESET = 0xF0,
    DF_FREEZE_ADDRESS = 0x55AA40,
};

enum { SR1_SWP = 3 << 2, SR1_WPP = 1 << 4, SR1_EPE = 1 << 5, SR1_SPRL = 1 << 7 };
enum { SR2_ES = 1 << 1, SR2_PS = 1 << 2, SR2_SLE = 1 << 3, SR2_RSTE = 1 << 4 };

/* Written to bits 5 to 2 of byte 1: all ones protect the chip, all zeros open it, others do not. */
#define GLOBAL_MASK 0x3C
#define GLOBAL_NO_CHANGE 0x30

#define LOCKDOWN_US 200
#define RESET_US 50

static const uint8_t confirmation = 0xD0;

const struct fg_status_field fg_df_fields[] = {
    {"SPRL", 0, SR1_SPRL, true},
    {"SPM", 0, 1 << 6, false, FG_HAS_SEQUENTIAL},
    {"EPE", 0, SR1_EPE},
    {"WPP", 0, SR1_WPP},
    {"SWP", 0, SR1_SWP},
    {"WEL", 0, FG_STATUS_WEL},
    {"BSY", 0, FG_STATUS_BUSY},
    {"RSTE", 1, SR2_RSTE, true, FG_HAS_RESET},
    {"SLE", 1, SR2_SLE, true, FG_HAS_LOCKDOWN},
    {"PS", 1, SR2_PS, false, FG_HAS_SUSPEND},
    {"ES", 1, SR2_ES, false, FG_HAS_SUSPEND},
    {NULL},
};

static struct fg_poll poll_of(uint8_t status)
{
    return (struct fg_poll){status & FG_STATUS_BUSY, status & SR1_EPE, status == 0xFF};
}

static bool df_poll(struct fg_chip *chip, FG_UNUSED enum fg_work work, struct fg_poll *poll,
                    struct fg_error *error)
{
    uint8_t status[2];
    const struct fg_op ops[] = {FG_OP(FG_OP_READ_STATUS, FG_IN(status, 1)),
                                FG_OP(FG_OP_READ_STATUS, FG_IN(status + 1, 1))};

    if (!fg_chip_run(chip, ops, FG_COUNT(ops), error))
        return false;
    *poll = fg_poll_of_two(poll_of(status[0]), poll_of(status[1]));
    return true;
}

/* The status repeats for as long as the clock runs, and is seldom 0, since WPP is high. */
static bool df_poll_briefly(struct fg_chip *chip, struct fg_poll *poll, struct fg_error *error)
{
    const uint32_t again = chip->part.status_registers;
    uint8_t status[3];

    if (!fg_chip_op(chip, FG_OP(FG_OP_READ_STATUS, FG_IN(status, again + 1)), error))
        return false;
    *poll = fg_poll_of_two(poll_of(status[0]), poll_of(status[again]));
    return (status[0] && status[again]) || df_poll(chip, FG_WORK_PROGRAM, poll, error);
}

static bool df_read_status(struct fg_chip *chip, struct fg_status *status, struct fg_error *error)
{
    *status = (struct fg_status){0};
    return fg_chip_read_steady(
        chip, FG_OP(FG_OP_READ_STATUS, FG_IN(status->bytes, chip->part.status_registers)), error);
}

static bool df_is_suspended(const struct fg_part *part, const struct fg_status *status)
{
    return (part->features & FG_HAS_SUSPEND) && (status->bytes[1] & (SR2_ES | SR2_PS));
}

/* Writes one byte, and gives the status that results. */
static bool send_status(struct fg_chip *chip, unsigned index, uint8_t value,
                        struct fg_status *status, struct fg_error *error)
{
    return fg_chip_write_op(
               chip, FG_OP(index ? DF_WRITE_STATUS_2 : FG_OP_WRITE_STATUS, FG_OUT(&value, 1)),
               error) &&
           fg_wait(chip, (struct fg_wait){"status write", .time = {1, 1}}, error) &&
           df_read_status(chip, status, error);
}

/* Tries to give a bit of byte 2 a value. The chip may refuse: `is_on` tells. */
static bool try_bit(struct fg_chip *chip, uint8_t bit, bool on, bool *is_on, bool *changed,
                    struct fg_error *error)
{
    const bool is_wp_asserted = chip->bus->is_asserted[FG_LINE_WP];
    struct fg_status status;
    uint8_t before;

    if (!df_read_status(chip, &status, error))
        return false;
    before = status.bytes[1] & (SR2_RSTE | SR2_SLE);
    /* The datasheet leaves open whether a hardware lock holds byte 2 as well. */
    if (((before & bit) != 0) != on &&
        !(fg_bus_set_line(chip->bus, FG_LINE_WP, false, error) &&
          send_status(chip, 1, before ^ bit, &status, error) &&
          fg_bus_set_line(chip->bus, FG_LINE_WP, is_wp_asserted, error)))
        return false;
    *is_on = status.bytes[1] & bit;
    *changed = (status.bytes[1] ^ before) & bit;
    return true;
}

static bool try_sle(struct fg_chip *chip, bool on, bool *is_on, struct fg_error *error)
{
    bool changed;

    return try_bit(chip, SR2_SLE, on, is_on, &changed, error);
}

/* While SLE is set, a stray command could lock a sector for good. Keeps an earlier error. */
static bool clear_sle(struct fg_chip *chip, bool ok, struct fg_error *error)
{
    struct fg_error later;
    bool is_on;

    if (!ok) {
        if (fg_chip_answers(chip))
            try_sle(chip, false, &is_on, &later);
        return false;
    }
    return try_sle(chip, false, &is_on, error) &&
           (!is_on || fg_fail(error, FG_NOT_APPLIED, "the SLE bit stayed set"));
}

static bool df_tidy(struct fg_chip *chip, const struct fg_status *status, struct fg_error *error)
{
    return !(status->bytes[1] & SR2_SLE) || clear_sle(chip, true, error);
}

/* Every part of the family powers up with SPRL clear and all its sectors protected. */
static bool is_as_powered_up(const struct fg_status *status)
{
    return (status->bytes[0] & (SR1_SPRL | SR1_SWP)) == SR1_SWP;
}

static bool df_set_witness(struct fg_chip *chip, struct fg_witness *witness, struct fg_error *error)
{
    const struct fg_range first = fg_part_sector_at(&chip->part, 0);
    const struct fg_ranges rest = fg_ranges_of(first.length, chip->part.size - first.length);

    if (!df_read_status(chip, &witness->value, error))
        return false;
    if (is_as_powered_up(&witness->value)) {
        witness->is_ours = true;
        if (!fg_sectors_protect(chip, &rest, error) ||
            !df_read_status(chip, &witness->value, error))
            return false;
    }
    witness->mask.bytes[0] = is_as_powered_up(&witness->value) ? 0 : SR1_SPRL | SR1_SWP;
    return true;
}

static bool df_clear_witness(struct fg_chip *chip, FG_UNUSED const struct fg_witness *witness,
                             struct fg_error *error)
{
    const struct fg_ranges all = fg_ranges_of(0, chip->part.size);

    return fg_sectors_protect(chip, &all, error);
}

static bool df_check_status_write(FG_UNUSED const struct fg_part *part,
                                  FG_UNUSED const struct fg_status *status,
                                  const struct fg_status_write *write, struct fg_error *error)
{
    return write->index != 1 || !(write->value & write->mask & SR2_SLE) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "SLE opens the chip to commands that lock for good: use the lockdown step");
}

static bool fail_locked(const struct fg_chip *chip, struct fg_error *error)
{
    return fg_fail(error, FG_PROTECTION_LOCKED,
                   "protection is hardware locked: SPRL is set and the WP pin is low%s",
                   chip->bus->has_line[FG_LINE_WP]
                       ? ", although the socket's WP line is raised: check the wiring"
                       : ". Raise WP, or take the power off the chip");
}

/* Writes byte 1, first raising WP where that is what holds SPRL. */
static bool write_byte_1(struct fg_chip *chip, uint8_t value, struct fg_error *error)
{
    struct fg_status status;

    if (!df_read_status(chip, &status, error))
        return false;
    if ((status.bytes[0] & (SR1_SPRL | SR1_WPP)) == SR1_SPRL) {
        if (!fg_bus_set_line(chip->bus, FG_LINE_WP, false, error) ||
            !df_read_status(chip, &status, error))
            return false;
        if (!(status.bytes[0] & SR1_WPP))
            return fail_locked(chip, error);
    }
    return send_status(chip, 0, value, &status, error) &&
           (!((status.bytes[0] ^ value) & SR1_SPRL) ||
            fg_fail(error, FG_NOT_APPLIED, "the SPRL bit did not take its new value"));
}

static bool set_sprl(struct fg_chip *chip, bool on, struct fg_error *error)
{
    struct fg_status status;

    return df_read_status(chip, &status, error) &&
           (((status.bytes[0] & SR1_SPRL) != 0) == on ||
            write_byte_1(chip, GLOBAL_NO_CHANGE | (on ? SR1_SPRL : 0), error));
}

static bool df_write_status(struct fg_chip *chip, const struct fg_status_write *write,
                            struct fg_error *error)
{
    uint8_t global = write->value & GLOBAL_MASK;
    struct fg_status status;

    if (write->index == 1) {
        uint8_t value = write->value & SR2_RSTE;

        return !(write->mask & SR2_RSTE) ||
               (send_status(chip, 1, value, &status, error) &&
                ((status.bytes[1] & SR2_RSTE) == value ||
                 fg_fail(error, FG_NOT_APPLIED, "the RSTE bit did not take its new value")));
    }
    /* A global change is ignored while SPRL is set, so it needs a write of its own. */
    if (write->mask == 0xFF && (global == 0 || global == GLOBAL_MASK)) {
        struct fg_ranges wanted = fg_ranges_of(0, global ? chip->part.size : 0);

        if (!set_sprl(chip, false, error) || !write_byte_1(chip, global, error) ||
            !fg_sectors_protect(chip, &wanted, error))
            return false;
    }
    return set_sprl(chip, write->value & SR1_SPRL, error);
}

static bool df_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                               struct fg_error *error)
{
    uint8_t status;

    *protection = (struct fg_protection){.is_wp_asserted = chip->bus->is_asserted[FG_LINE_WP]};
    if (!df_read_status(chip, &protection->status, error) ||
        !fg_sectors_read_protected(chip, &protection->ranges, error))
        return false;
    status = protection->status.bytes[0];
    if (status & SR1_SPRL)
        protection->lock = status & SR1_WPP ? FG_LOCK_SOFTWARE : FG_LOCK_HARDWARE;
    protection->is_stuck = protection->lock == FG_LOCK_HARDWARE && !protection->is_wp_asserted;
    return !(chip->part.features & FG_HAS_LOCKDOWN) ||
           fg_sectors_read(chip, DF_READ_LOCKDOWN, &protection->locked_down, error);
}

static bool apply(struct fg_chip *chip, const struct fg_ranges *ranges, bool is_locked,
                  bool is_wp_asserted, struct fg_error *error)
{
    return set_sprl(chip, false, error) && fg_sectors_protect(chip, ranges, error) &&
           set_sprl(chip, is_locked, error) &&
           fg_bus_set_line(chip->bus, FG_LINE_WP, is_wp_asserted, error);
}

static bool df_lift(struct fg_chip *chip, const struct fg_protection *found,
                    const struct fg_ranges *needed, struct fg_error *error)
{
    struct fg_ranges rest = fg_ranges_minus(&found->ranges, needed);

    return apply(chip, &rest, false, false, error);
}

static bool df_restore(struct fg_chip *chip, const struct fg_protection *found,
                       struct fg_error *error)
{
    return apply(chip, &found->ranges, found->lock != FG_LOCK_NONE, found->is_wp_asserted, error);
}

static bool df_check_lock(const struct fg_chip *chip, const struct fg_protection *wanted,
                          struct fg_error *error)
{
    return wanted->lock != FG_LOCK_HARDWARE || chip->bus->has_line[FG_LINE_WP] ||
           !(wanted->status.bytes[0] & SR1_WPP) ||
           fg_fail(error, FG_UNSUPPORTED,
                   "a hardware lock needs the WP pin low, and this socket has no wp_gpio");
}

static bool df_protect(struct fg_chip *chip, FG_UNUSED const struct fg_protection *found,
                       const struct fg_protection *wanted, FG_UNUSED bool is_volatile,
                       struct fg_error *error)
{
    return apply(chip, &wanted->ranges, wanted->lock != FG_LOCK_NONE,
                 wanted->lock == FG_LOCK_HARDWARE, error);
}

static bool takes_byte_2(struct fg_chip *chip, bool *takes_it, struct fg_error *error)
{
    struct fg_status status;
    bool is_on;
    bool changed;

    return df_read_status(chip, &status, error) &&
           try_bit(chip, SR2_RSTE, !(status.bytes[1] & SR2_RSTE), &is_on, takes_it, error) &&
           try_bit(chip, SR2_RSTE, status.bytes[1] & SR2_RSTE, &is_on, &changed, error);
}

/* No bit says "frozen": SLE just will not set, while its neighbour RSTE does. */
static bool df_read_frozen(struct fg_chip *chip, bool *is_frozen, struct fg_error *error)
{
    bool is_on = false;
    bool takes_it = false;
    bool ok = try_sle(chip, true, &is_on, error);

    /* A lost write enable looks the same, so the answer must repeat. */
    if (ok && !is_on)
        ok = takes_byte_2(chip, &takes_it, error) && try_sle(chip, true, &is_on, error);
    *is_frozen = takes_it && !is_on;
    return clear_sle(chip, ok, error);
}

static bool send_permanent(struct fg_chip *chip, uint8_t opcode, uint32_t address,
                           struct fg_error *error)
{
    bool is_on;

    if (!try_sle(chip, true, &is_on, error))
        return false;
    if (!is_on)
        return fg_fail(error, FG_NOT_APPLIED, "the SLE bit would not set: is the WP pin low?");
    if (!fg_chip_permanent_op(chip, FG_OP_ADDR(opcode, address, FG_OUT(&confirmation, 1)), error))
        return false;
    fg_chip_sleep_us(chip, LOCKDOWN_US);
    return fg_wait(chip, (struct fg_wait){"lockdown", .time = {LOCKDOWN_US, LOCKDOWN_US}}, error);
}

static bool check_locked_down(struct fg_chip *chip, const struct fg_ranges *expected,
                              struct fg_error *error)
{
    struct fg_ranges now;

    return fg_sectors_read(chip, DF_READ_LOCKDOWN, &now, error) &&
           (fg_ranges_equal(&now, expected) ||
            fg_fail(error, FG_NOT_APPLIED, "the chip has locked down %s, where %s was expected",
                    fg_ranges_format(&now).text, fg_ranges_format(expected).text));
}

static bool df_lock_down(struct fg_chip *chip, const struct fg_protection *found,
                         const struct fg_ranges *ranges, struct fg_error *error)
{
    struct fg_ranges left = fg_ranges_minus(ranges, &found->locked_down);
    struct fg_ranges expected = found->locked_down;
    bool ok = true;

    /* The whole map is read after each sector, so that a wrong one is the last. */
    while (ok && left.count) {
        struct fg_range sector = fg_part_sector_at(&chip->part, left.items[0].start);

        fg_ranges_remove(&left, sector);
        fg_ranges_add(&expected, sector);
        ok = send_permanent(chip, DF_LOCK_DOWN_SECTOR, sector.start, error) &&
             check_locked_down(chip, &expected, error);
    }
    return clear_sle(chip, ok, error);
}

static bool df_freeze(struct fg_chip *chip, FG_UNUSED const struct fg_protection *found,
                      const struct fg_ranges *locked_down, struct fg_error *error)
{
    return clear_sle(chip,
                     check_locked_down(chip, locked_down, error) &&
                         send_permanent(chip, DF_FREEZE, DF_FREEZE_ADDRESS, error),
                     error);
}

static bool df_allow_abort(struct fg_chip *chip, bool on, bool *is_on, bool *changed,
                           struct fg_error *error)
{
    return try_bit(chip, SR2_RSTE, on, is_on, changed, error);
}

static bool df_abort(struct fg_chip *chip, struct fg_error *error)
{
    if (!fg_chip_op(chip, FG_OP(DF_RESET, FG_OUT(&confirmation, 1)), error))
        return false;
    fg_chip_sleep_us(chip, RESET_US);
    return true;
}

static bool df_reset(struct fg_chip *chip, struct fg_error *error)
{
    bool is_on;
    bool changed;

    if (!df_allow_abort(chip, true, &is_on, &changed, error))
        return false;
    if (!is_on)
        return fg_fail(error, FG_NOT_APPLIED, "the RSTE bit would not set");
    return df_abort(chip, error) &&
           (!changed || df_allow_abort(chip, false, &is_on, &changed, error));
}

static bool df_power_down(struct fg_chip *chip, FG_UNUSED bool is_ultra_deep,
                          struct fg_error *error)
{
    return fg_chip_op(chip, FG_OP(FG_OP_POWER_DOWN), error);
}

const struct fg_family fg_family_df = {
    .has_sector_scheme = true,
    .poll = df_poll,
    .poll_briefly = df_poll_briefly,
    .read_status = df_read_status,
    .is_suspended = df_is_suspended,
    .tidy = df_tidy,
    .set_witness = df_set_witness,
    .clear_witness = df_clear_witness,
    .check_status_write = df_check_status_write,
    .write_status = df_write_status,
    .read_protection = df_read_protection,
    .lift = df_lift,
    .restore = df_restore,
    .check_lock = df_check_lock,
    .protect = df_protect,
    .read_frozen = df_read_frozen,
    .lock_down = df_lock_down,
    .freeze = df_freeze,
    .allow_abort = df_allow_abort,
    .abort = df_abort,
    .reset = df_reset,
    .power_down = df_power_down,
};
