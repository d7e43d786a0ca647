/* Lockdown, freeze and OTP. */
#include "flash/otp.h"
#include "flash/protect.h"
#include "rig.h"

static struct fg_protection state;
static struct fg_otp_register otp;
static bool changed;

static bool lock_down(uint32_t start, uint32_t length)
{
    struct fg_ranges ranges = fg_ranges_of(start, length);

    return fg_lockdown(&rig.chip, &ranges, &state, &error);
}

static bool freeze(uint32_t start, uint32_t length)
{
    struct fg_ranges ranges = fg_ranges_of(start, length);

    return fg_freeze(&rig.chip, &ranges, &state, &error);
}

static bool is_frozen(void)
{
    bool frozen;

    CHECK_OK(fg_frozen_read(&rig.chip, &frozen, &error));
    return frozen;
}

static bool write_otp(unsigned number, uint32_t offset, const char *text, bool lock)
{
    const struct fg_otp_write write = {number, offset, (const uint8_t *)text,
                                       (uint32_t)strlen(text), lock};

    return fg_otp_write(&rig.chip, &write, &otp, &changed, &error);
}

TEST(a_lockdown_and_freeze_outlive_power_off_and_can_be_repeated)
{
    FOR_PARTS(part, DF081A, DL161, FF041A) {
        uint32_t commands;

        RIG(part);
        CHECK(!is_frozen());
        CHECK_OK(lock_down(0, 0x20000) && freeze(0, 0x20000));
        rig_power_cycle();
        CHECK(is_frozen());
        commands = rig.counts->permanent_commands;
        CHECK_OK(lock_down(0, 0x20000) && freeze(0, 0x20000));
        CHECK_TEXT(fg_ranges_format(&state.locked_down).text, "0x000000-0x01FFFF");
        CHECK_FAILS(lock_down(0, 0x40000), FG_FROZEN, "nothing can be added");
        CHECK_EQUAL(rig.counts->permanent_commands, commands);
    }
}

TEST(sle_is_never_left_set)
{
    RIG(DF081A);
    CHECK(!is_frozen());
    CHECK_TEXT(rig_send("05", 2), "1c00");
    CHECK_OK(lock_down(0x10000, 0x10000));
    CHECK_TEXT(rig_send("05", 2), "1c00");
    rig_command("31 08");
    CHECK_OK(rig_attach());
    CHECK_TEXT(rig_send("05", 2), "1c00");
}

TEST(a_write_may_cross_a_locked_down_range_only_where_it_matches)
{
    FOR_PARTS(part, DF081A, DL161, FF041A) {
        uint32_t top;
        uint32_t erases;

        RIG(part);
        top = rig.size - 0x10000;
        rig_scribble(0, rig.size);
        CHECK_OK(lock_down(top, 0x10000) && freeze(top, 0x10000));
        memcpy(rig.image + top, rig.expected + top, 0x10000);
        random_fill(rig.image, top);
        CHECK_OK(rig_write(0, rig.size));

        erases = rig.counts->erases;
        random_fill(rig.image, top);
        rig.image[rig.size - 1] ^= 1;
        CHECK_FAILS(rig_write(0, rig.size), FG_LOCKED_DOWN, "FFFF would have to change");
        CHECK_EQUAL(rig.counts->erases, erases);
        CHECK_ARRAY();
    }
}

TEST(parts_without_a_feature_say_so)
{
    FOR_PARTS(part, DF021, AT26) {
        RIG(part);
        CHECK_FAILS(lock_down(0, 0x10000), FG_UNSUPPORTED, "has no lockdown");
        CHECK_FAILS(freeze(0, 0), FG_UNSUPPORTED, "has no lockdown");
    }
    CHECK_FAILS(write_otp(1, 0, "x", true), FG_UNSUPPORTED, "AT26DF081A has no OTP");
    RIG(DF021);
    CHECK_FAILS(write_otp(2, 0, "x", true), FG_UNSUPPORTED, "no OTP register 2");
}

TEST(a_leaky_row_is_never_offered_as_a_lockdown)
{
    RIG(FF041A);
    CHECK_FAILS(lock_down(0, 0x7F000), FG_INEXACT_RANGE, "0x000000-0x06FFFF (smaller)");
}

TEST(no_large_erase_is_used_beside_a_frozen_leaky_row)
{
    RIG(FF041A);
    rig_scribble(0, rig.size);
    rig_command("01 D0 41");
    rig_command("6F 4D67");
    rig_power_cycle();
    CHECK_OK(rig_write_random(0x78000, 0x8000));
    CHECK_FAILS(rig_write_random(0x70000, 0x10000), FG_LOCKED_DOWN, "0x070000");
    CHECK_ARRAY();
}

TEST(a_freeze_makes_nothing_permanent_that_was_not_named)
{
    RIG(FF041A);
    rig_command("01 04");
    CHECK_FAILS(freeze(0, 0), FG_CONFIRMATION_REQUIRED, "0x070000-0x07FFFF");
    CHECK_EQUAL(rig.counts->permanent_commands, 0);
}

TEST(no_permanent_command_reaches_a_swapped_chip)
{
    FOR_PARTS(part, DF081A, DL161, FF041A) {
        RIG(part);
        CHECK_OK(fg_sim_insert(rig.sim, part, 4711, rig_now_ns(), &error));
        CHECK_FAILS(lock_down(0, 0x10000), FG_CHIP_CHANGED, "swapped");
        CHECK_FAILS(freeze(0, 0), FG_CHIP_CHANGED, "swapped");
        CHECK_FAILS(write_otp(1, 0, "x", true), FG_CHIP_CHANGED, "swapped");
        CHECK_EQUAL(rig.counts->permanent_commands, 0);
    }
}

TEST(the_one_shot_otp_is_written_once_and_then_only_matched)
{
    FOR_PARTS(part, DF021, DF081A, DL161) {
        RIG(part);
        CHECK_OK(write_otp(1, 2, "FG-1", false));
        CHECK(changed && otp.is_locked && otp.size == 64);
        CHECK_TEXT(rig_send("77 000000 FFFF", 7), "ffff46472d31ff");
        CHECK_OK(write_otp(1, 2, "FG-1", false));
        CHECK(!changed);
        CHECK_FAILS(write_otp(1, 20, "more", false), FG_OTP_IN_USE, "has been programmed");
        CHECK_FAILS(write_otp(1, 62, "abc", false), FG_DOES_NOT_FIT, "of 64");
        CHECK_EQUAL(rig.counts->permanent_commands, 1);
    }
}

TEST(a_one_shot_otp_that_is_blank_but_used_up_fails)
{
    RIG(DF081A);
    rig.faults->is_otp_used_up = true;
    CHECK_FAILS(write_otp(1, 0, "FG-1", false), FG_OTP_IN_USE, "used it up");
}

TEST(each_at25ff_register_takes_several_writes_until_it_is_locked)
{
    for (unsigned number = 1; number <= 3; number++) {
        RIG(FF041A);
        CHECK_OK(write_otp(number, 0, "ab", false) && write_otp(number, 2, "cd", false));
        CHECK(!otp.is_locked && !memcmp(otp.bytes, "abcd\xFF", 5));
        CHECK_FAILS(write_otp(number, 1, "x", false), FG_OTP_IN_USE, "holds 62 already");
        CHECK_FAILS(write_otp(number, 127, "z", false), FG_INVALID_ARGUMENT, "locks the register");
        CHECK_OK(write_otp(number, 0, "", true));
        CHECK_EQUAL(strtol(rig_send("35", 1), NULL, 16), 4 << number);
        CHECK_FAILS(write_otp(number, 9, "x", false), FG_OTP_IN_USE, "is locked");
    }
}
