/* AT25FF protection: a range chosen by status bits or block locks, and the status register lock. */
#include "parts/family_ff.h"
#include "parts/one_time.h"
#include "parts/probe.h"

enum { FF_LOCK_STATUS = 0x6F };

#define SR1_RANGE (FF_SR1_BP | FF_SR1_TB | FF_SR1_BPSIZE)
#define LARGEST_BLOCK (64 * FG_KIB)

/* A row's index is its bits CMPRT, BPSIZE, TB and BP, in that order. */
enum { ROW_BP = 7, ROW_TB = 8, ROW_BPSIZE = 16, ROW_CMPRT = 32, ROW_COUNT = 64 };

/* TB=0 is the top, as tables 5-2 and 5-3 have it; the register's prose says the opposite. */
bool fg_ff_range_row(const struct fg_part *part, unsigned index, struct fg_range *range,
                     bool *is_tight)
{
    unsigned bp = index & ROW_BP;
    bool is_bottom = index & ROW_TB;
    uint32_t length = 0;

    if (bp && !(index & ROW_BPSIZE))
        length = FG_MIN(LARGEST_BLOCK << (bp - 1), part->size);
    else if (bp)
        length = bp >= 6 ? part->size : 4 * FG_KIB << (FG_MIN(bp, 4) - 1);
    if (index & ROW_CMPRT) {
        length = part->size - length;
        is_bottom = !is_bottom;
    }
    *range = (struct fg_range){is_bottom || !length ? 0 : part->size - length, length};
    /* Table 5-3, notes 1 to 4: a large erase of a block that is partly open goes through. */
    *is_tight = !(index & ROW_CMPRT) || length % LARGEST_BLOCK == 0;
    return index < ROW_COUNT;
}

static unsigned row_of_status(const struct fg_status *status)
{
    return (status->bytes[FF_SR1] & SR1_RANGE) >> 2 |
           (status->bytes[FF_SR2] & FF_SR2_CMPRT ? ROW_CMPRT : 0);
}

static bool row_of_ranges(const struct fg_part *part, const struct fg_ranges *ranges, unsigned *row,
                          struct fg_error *error)
{
    struct fg_range range;
    bool is_tight;

    for (*row = 0; fg_ff_range_row(part, *row, &range, &is_tight); (*row)++) {
        struct fg_ranges set = fg_ranges_of(range.start, range.length);

        if (fg_ranges_equal(&set, ranges))
            return true;
    }
    return fg_fail(error, FG_INEXACT_RANGE, "no setting protects exactly %s",
                   fg_ranges_format(ranges).text);
}

/* The chip does not show its WP pin, so only a harmless write tells whether SRP0 holds. */
static bool probe_stuck(struct fg_chip *chip, struct fg_protection *protection,
                        struct fg_error *error)
{
    bool was_on = protection->status.bytes[FF_SR5] & FF_SR5_TERE;
    bool is_on;
    bool changed = false;
    struct fg_error later;
    bool ok = fg_bus_set_line(chip->bus, FG_LINE_WP, false, error) &&
              fg_ff_try_bit(chip, FF_SR5, FF_SR5_TERE, !was_on, &is_on, &changed, error);

    protection->is_stuck = !changed;
    ok = ok && fg_ff_try_bit(chip, FF_SR5, FF_SR5_TERE, was_on, &is_on, &changed, error);
    return fg_bus_set_line(chip->bus, FG_LINE_WP, protection->is_wp_asserted,
                           ok ? error : &later) &&
           ok;
}

void fg_ff_decode_range(const struct fg_part *part, struct fg_protection *protection)
{
    struct fg_range range;
    uint32_t leaky;
    bool is_tight;

    protection->scheme = FG_SCHEME_SECTORS;
    if (protection->status.bytes[FF_SR3] & FF_SR3_WPS)
        return;
    fg_ff_range_row(part, row_of_status(&protection->status), &range, &is_tight);
    leaky = is_tight ? 0 : range.length % LARGEST_BLOCK;
    protection->scheme = FG_SCHEME_RANGE;
    protection->ranges = fg_ranges_of(range.start, range.length);
    protection->leaky = fg_ranges_of(range.start ? range.start : range.length - leaky, leaky);
}

bool fg_ff_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                           struct fg_error *error)
{
    *protection = (struct fg_protection){.is_wp_asserted = chip->bus->is_asserted[FG_LINE_WP]};
    if (!fg_ff_read_status(chip, &protection->status, error))
        return false;
    protection->lock = fg_ff_lock(&protection->status);
    protection->is_stuck = protection->lock == FG_LOCK_PERMANENT;
    if (protection->lock == FG_LOCK_HARDWARE && !probe_stuck(chip, protection, error))
        return false;
    fg_ff_decode_range(&chip->part, protection);
    if (protection->scheme == FG_SCHEME_SECTORS)
        return fg_sectors_read_protected(chip, &protection->ranges, error);
    if (protection->lock == FG_LOCK_PERMANENT)
        protection->locked_down = fg_ranges_minus(&protection->ranges, &protection->leaky);
    return true;
}

/* After a reset, which drops every volatile setting. SRP0 goes last, as it may lock the rest. */
static bool reapply(struct fg_chip *chip, const struct fg_protection *before,
                    struct fg_error *error)
{
    for (uint8_t index = FF_SR5 + 1; index--;)
        if (!fg_ff_write_status(
                chip, &(struct fg_status_write){index, 0xFF, before->status.bytes[index], true},
                error))
            return false;
    return before->scheme == FG_SCHEME_RANGE || fg_sectors_protect(chip, &before->ranges, error);
}

/* Passes `ok` on, and keeps an earlier error. */
static bool put_back(struct fg_chip *chip, const struct fg_protection *before, bool ok,
                     struct fg_error *error)
{
    struct fg_error later;

    return (ok || fg_chip_answers(chip)) && reapply(chip, before, ok ? error : &later) && ok;
}

static bool outlives_reset(struct fg_chip *chip, const struct fg_status_write *write,
                           struct fg_error *error)
{
    const uint8_t mask = write->mask & fg_ff_writable_bits(write->index);
    struct fg_status lasting;

    return fg_ff_reset(chip, error) && fg_ff_read_status(chip, &lasting, error) &&
           (!((lasting.bytes[write->index] ^ write->value) & mask) ||
            fg_fail(error, FG_NOT_APPLIED,
                    "status register %d did not keep %02X, and reads %02X after a reset: replace "
                    "the chip",
                    write->index + 1, write->value & mask, lasting.bytes[write->index] & mask));
}

/* A write sets a whole register in both copies, and only a reset shows the non-volatile one. */
bool fg_ff_write_lasting(struct fg_chip *chip, const struct fg_status_write *write,
                         struct fg_error *error)
{
    struct fg_protection before;
    uint8_t *byte = &before.status.bytes[write->index];
    bool ok;

    if (!fg_ff_read_protection(chip, &before, error))
        return false;
    ok = fg_ff_reset(chip, error) && fg_ff_write_status(chip, write, error) &&
         outlives_reset(chip, write, error);
    if (ok)
        *byte = (*byte & ~write->mask) | (write->value & write->mask);
    if (!(before.status.bytes[FF_SR3] & FF_SR3_WPS))
        before.scheme = FG_SCHEME_RANGE;
    return put_back(chip, &before, ok, error);
}

static bool write_bits(struct fg_chip *chip, uint8_t index, uint8_t mask, uint8_t value,
                       bool is_volatile, struct fg_error *error)
{
    return (is_volatile ? fg_ff_write_status : fg_ff_write_lasting)(
        chip, &(struct fg_status_write){index, mask, value, is_volatile}, error);
}

/* SRP1 yields only to a reset. */
static bool unlock(struct fg_chip *chip, struct fg_error *error)
{
    struct fg_protection before;

    if (!fg_bus_set_line(chip->bus, FG_LINE_WP, false, error) ||
        !fg_ff_read_protection(chip, &before, error))
        return false;
    if (before.lock != FG_LOCK_SOFTWARE)
        return true;
    before.status.bytes[FF_SR1] &= ~FF_SR1_SRP0;
    before.status.bytes[FF_SR2] &= ~FF_SR2_SRP1;
    return fg_ff_reset(chip, error) && reapply(chip, &before, error);
}

/* SRP0 goes last: with WP low, nothing can be written after it. */
static bool write_row(struct fg_chip *chip, unsigned row, bool srp0, bool is_volatile,
                      struct fg_error *error)
{
    return write_bits(chip, FF_SR2, FF_SR2_CMPRT, row & ROW_CMPRT ? FF_SR2_CMPRT : 0, is_volatile,
                      error) &&
           write_bits(chip, FF_SR1, SR1_RANGE | FF_SR1_SRP0,
                      ((row << 2) & SR1_RANGE) | (srp0 ? FF_SR1_SRP0 : 0), is_volatile, error);
}

static bool has_srp0(const struct fg_protection *protection)
{
    return protection->status.bytes[FF_SR1] & FF_SR1_SRP0;
}

static bool relock(struct fg_chip *chip, enum fg_lock lock, bool is_wp_asserted,
                   struct fg_error *error)
{
    return (lock != FG_LOCK_SOFTWARE ||
            write_bits(chip, FF_SR2, FF_SR2_SRP1, FF_SR2_SRP1, true, error)) &&
           fg_bus_set_line(chip->bus, FG_LINE_WP, is_wp_asserted, error);
}

bool fg_ff_lift(struct fg_chip *chip, const struct fg_protection *found,
                const struct fg_ranges *needed, struct fg_error *error)
{
    struct fg_ranges rest = fg_ranges_minus(&found->ranges, needed);

    if (found->scheme == FG_SCHEME_SECTORS)
        return fg_sectors_protect(chip, &rest, error);
    return unlock(chip, error) && write_row(chip, 0, false, true, error);
}

bool fg_ff_restore(struct fg_chip *chip, const struct fg_protection *found, struct fg_error *error)
{
    if (found->scheme == FG_SCHEME_SECTORS)
        return fg_sectors_protect(chip, &found->ranges, error);
    return write_row(chip, row_of_status(&found->status), has_srp0(found), true, error) &&
           relock(chip, found->lock, found->is_wp_asserted, error);
}

bool fg_ff_check_lock(FG_UNUSED const struct fg_chip *chip, const struct fg_protection *wanted,
                      struct fg_error *error)
{
    if (wanted->lock != FG_LOCK_NONE && wanted->scheme == FG_SCHEME_SECTORS)
        return fg_fail(error, FG_UNSUPPORTED,
                       "a lock holds the status registers, not block locks: use the RANGE scheme");
    if (wanted->lock != FG_LOCK_HARDWARE)
        return true;
    if (wanted->status.bytes[FF_SR5] & FF_SR5_SRLOCK)
        return fg_fail(error, FG_UNSUPPORTED,
                       "this chip has SRLOCK set, so a hardware lock could hold for good");
    return !(wanted->status.bytes[FF_SR2] & FF_SR2_QE) ||
           fg_fail(error, FG_UNSUPPORTED,
                   "QE is set, which turns the WP pin off: clear QE for a hardware lock");
}

bool fg_ff_protect(struct fg_chip *chip, const struct fg_protection *found,
                   const struct fg_protection *wanted, bool is_volatile, struct fg_error *error)
{
    bool is_same_lock = wanted->lock == found->lock;
    bool srp0 = is_same_lock ? has_srp0(found) : wanted->lock == FG_LOCK_HARDWARE;
    bool is_wp_asserted = wanted->lock == FG_LOCK_HARDWARE;
    unsigned row = row_of_status(&found->status);

    if (wanted->scheme == FG_SCHEME_RANGE)
        return row_of_ranges(&chip->part, &wanted->ranges, &row, error) && unlock(chip, error) &&
               write_bits(chip, FF_SR3, FF_SR3_WPS, 0, is_volatile, error) &&
               write_row(chip, row, srp0, is_volatile, error) &&
               fg_probe_protected(chip, &wanted->ranges, error) &&
               relock(chip, wanted->lock, is_wp_asserted, error);
    /* A lasting WPS would make the chip power up with every block locked, so it is volatile. */
    if ((found->scheme != FG_SCHEME_SECTORS || !is_same_lock) &&
        !(unlock(chip, error) && write_bits(chip, FF_SR3, FF_SR3_WPS, FF_SR3_WPS, true, error) &&
          write_row(chip, row, srp0, true, error) &&
          relock(chip, wanted->lock, is_wp_asserted, error)))
        return false;
    return fg_sectors_protect(chip, &wanted->ranges, error);
}

/* A reset loads the non-volatile copy, which is the only way to read it. */
static bool check_lasting(struct fg_chip *chip, const struct fg_ranges *ranges,
                          struct fg_protection *lasting, struct fg_error *error)
{
    if (!fg_ff_reset(chip, error) || !fg_ff_read_protection(chip, lasting, error))
        return false;
    if (lasting->scheme == FG_SCHEME_SECTORS)
        lasting->ranges.count = 0;
    if (!fg_ranges_equal(&lasting->ranges, ranges))
        return fg_fail(error, FG_NOT_APPLIED,
                       "after a reset the status bits protect %s, but the step is for %s",
                       fg_ranges_format(&lasting->ranges).text, fg_ranges_format(ranges).text);
    return fg_probe_protected(chip, ranges, error);
}

bool fg_ff_confirm_lasting(struct fg_chip *chip, const struct fg_protection *found,
                           struct fg_error *error)
{
    struct fg_protection lasting;

    if (chip->doubts.registers & FG_DOUBT_STATUS)
        return fg_fail(error, FG_IN_DOUBT,
                       "the last lasting write of the status registers was cut short or flagged, "
                       "and they are locked against another: replace the chip");
    return found->scheme != FG_SCHEME_RANGE ||
           put_back(chip, found, check_lasting(chip, &found->ranges, &lasting, error), error);
}

/* The volatile copy can look frozen by itself, after a freeze that did not last. */
bool fg_ff_read_frozen(struct fg_chip *chip, bool *is_frozen, struct fg_error *error)
{
    struct fg_protection before;
    struct fg_status status;

    if (!fg_ff_read_status(chip, &status, error))
        return false;
    *is_frozen = fg_ff_lock(&status) == FG_LOCK_PERMANENT;
    if (!*is_frozen)
        return true;
    if (!fg_ff_read_protection(chip, &before, error) || !fg_ff_reset(chip, error) ||
        !fg_ff_read_status(chip, &status, error))
        return false;
    *is_frozen = fg_ff_lock(&status) == FG_LOCK_PERMANENT;
    return !*is_frozen || reapply(chip, &before, error);
}

bool fg_ff_lock_down(struct fg_chip *chip, FG_UNUSED const struct fg_protection *found,
                     const struct fg_ranges *ranges, struct fg_error *error)
{
    struct fg_protection lasting;
    unsigned row;

    /* The reset comes first, so that no volatile setting is written along and then frozen. */
    return row_of_ranges(&chip->part, ranges, &row, error) &&
           fg_bus_set_line(chip->bus, FG_LINE_WP, false, error) && fg_ff_reset(chip, error) &&
           fg_chip_confirm(chip, error) && write_bits(chip, FF_SR3, FF_SR3_WPS, 0, false, error) &&
           write_row(chip, row, false, false, error) &&
           check_lasting(chip, ranges, &lasting, error);
}

bool fg_ff_freeze(struct fg_chip *chip, FG_UNUSED const struct fg_protection *found,
                  const struct fg_ranges *locked_down, struct fg_error *error)
{
    static const uint8_t key[] = {0x4D, 0x67};
    struct fg_protection lasting;
    struct fg_status status;
    uint8_t both[2];

    if (!fg_bus_set_line(chip->bus, FG_LINE_WP, false, error) ||
        !check_lasting(chip, locked_down, &lasting, error))
        return false;
    /* Either SRP bit may lock out a write of the other, so one command carries both. */
    both[0] = (lasting.status.bytes[FF_SR1] & SR1_RANGE) | FF_SR1_SRP0;
    both[1] = (lasting.status.bytes[FF_SR2] & (FF_SR2_CMPRT | FF_SR2_QE)) | FF_SR2_SRP1;
    if (!fg_ff_send_lasting(chip, FG_OP(FG_OP_WRITE_STATUS, FG_OUT(both, 2)), error) ||
        !fg_ff_read_status(chip, &status, error))
        return false;
    if (row_of_status(&status) != row_of_status(&lasting.status) ||
        !(status.bytes[FF_SR1] & FF_SR1_SRP0) || !(status.bytes[FF_SR2] & FF_SR2_SRP1))
        return fg_fail(error, FG_NOT_APPLIED,
                       "the status registers read %02X %02X after a write of %02X %02X",
                       status.bytes[FF_SR1], status.bytes[FF_SR2], both[0], both[1]);
    return fg_program_one_time(chip, FG_DOUBT_STATUS, FG_OP(FF_LOCK_STATUS, FG_OUT(key, 2)),
                               FF_STATUS_WAIT(FG_WORK_PROGRAM), error) &&
           check_lasting(chip, locked_down, &lasting, error);
}
