/* A write on a chip that is faulty, pulled or locked, or that is told to stop. */
#include "flash/protect.h"
#include "flash/read.h"
#include "rig.h"

static enum fg_stop stop_request;
static uint64_t stop_at_ns;

static enum fg_stop stop_in_time(FG_UNUSED void *context)
{
    return rig_now_ns() >= stop_at_ns ? stop_request : FG_GO_ON;
}

static void stop_after(uint32_t delay_ms, enum fg_stop how)
{
    stop_request = how;
    stop_at_ns = rig_now_ns() + delay_ms * FG_NS_PER_MS;
    rig.chip.observer.should_stop = stop_in_time;
}

TEST(a_stuck_bit_gives_the_address_and_both_values)
{
    FOR_PARTS(part, FIVE_PARTS) {
        for (int is_high = 0; is_high < 2; is_high++) {
            char before[160];

            RIG(part);
            snprintf(before, sizeof(before), "%s", rig_protected());
            random_fill(rig.image, rig.size);
            rig.image[0x1F3A0] = 0x5A;
            rig.faults->stuck_address = 0x1F3A0;
            *(is_high ? &rig.faults->stuck_high : &rig.faults->stuck_low) = is_high ? 0x01 : 0x02;
            CHECK_FAILS(rig_write(0, 0x30000), FG_VERIFY_MISMATCH,
                        is_high ? "0x01F3A0: expected 5A, read 5B"
                                : "0x01F3A0: expected 5A, read 58");
            CHECK_TEXT(rig_protected(), before);
        }
    }
}

TEST(the_error_bit_fails_the_write_and_a_stale_one_does_not)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part);
        rig.faults->fails_program = true;
        CHECK_FAILS(rig_write_random(0x1000, 0x20000), FG_PROGRAM_FAILED, "0x001000");
        rig.faults->fails_program = false;
        CHECK_OK(rig_write_random(0, 0x1000));
        rig.faults->fails_erase = true;
        CHECK_FAILS(rig_write_random(0, 0x1000), FG_ERASE_FAILED, "erase failed");
        rig.faults->fails_erase = false;
        CHECK_OK(rig_write_random(0x30000, 0x1000));
        CHECK_OK(rig_write_random(0, 0x1000));
    }
}

TEST(a_chip_that_stays_busy_fails_at_the_datasheets_deadline)
{
    FOR_PARTS(part, FIVE_PARTS) {
        uint64_t start_ns;

        RIG(part);
        rig.faults->stays_busy = true;
        rig.clock.now_ns += FG_POWER_UP_US * FG_NS_PER_US;
        start_ns = rig_now_ns();
        CHECK_FAILS(rig_write_random(0, 0x1000), FG_BUSY_TIMEOUT, "page program");
        CHECK(rig_now_ns() - start_ns > rig.chip.part.page_time.max_us * FG_NS_PER_US);
        CHECK(rig_now_ns() - start_ns < 20 * FG_NS_PER_MS);
    }
}

TEST(a_chip_pulled_at_any_write_never_passes)
{
    FOR_PARTS(part, FIVE_PARTS) {
        for (uint32_t writes = 1; writes <= 2 * 34; writes++) {
            uint64_t start_ns;

            RIG(part);
            rig_scribble(0, 0x2000);
            /* An empty socket that floats low reads back just what this image has. */
            memset(rig.image, 0, 0x2000);
            fg_sim_set_floats_low(rig.sim, writes % 2);
            rig.faults->pull_after_writes = (writes + 1) / 2;
            start_ns = rig_now_ns();
            CHECK_FAILS(rig_write(0, 0x2000), FG_CHIP_REMOVED, "pulled");
            CHECK(rig_now_ns() - start_ns < 300 * FG_NS_PER_MS);
        }
    }
}

TEST(an_empty_socket_is_never_blank)
{
    RIG(DF081A);
    fg_sim_pull(rig.sim, rig_now_ns());
    CHECK_FAILS(fg_blank_check(&rig.chip, (struct fg_range){0, 4096}, &error), FG_CHIP_REMOVED, "");
    CHECK_FAILS(rig_write(0, 4096), FG_CHIP_REMOVED, "");
}

TEST(a_chip_whose_addresses_alias_never_passes)
{
    for (uint32_t line = 1; line < 0x40000; line *= 2) {
        for (int kind = 0; kind < 8; kind++) {
            RIG(DF021, .is_in_gang = kind & 4);
            check_context("line 0x%X, kind %d", line, kind);
            if (kind & 1)
                rig_scribble(0, rig.size);
            /* One broken line, or all from it up: a smaller die. */
            rig.faults->dead_address_lines = kind & 2 && line >= 0x1000 ? -line : line;
            CHECK_FAILS(rig_write_random(0, rig.size), FG_VERIFY_MISMATCH, "expected");
        }
    }
}

TEST(an_alias_is_caught_when_the_later_half_only_clears_bits)
{
    for (int is_in_gang = 0; is_in_gang < 2; is_in_gang++) {
        RIG(DF081A, .is_in_gang = is_in_gang);
        rig.faults->dead_address_lines = 0x80000;
        random_fill(rig.image, 0x80000);
        memcpy(rig.image + 0x80000, rig.image, 0x80000);
        rig.image[0x12345] = 0xF7;
        rig.image[0x92345] = 0x07;
        /* The first read-back takes it for old data, and the repair spoils the other half. */
        CHECK_FAILS(rig_write(0, rig.size), FG_VERIFY_MISMATCH, "0x092345: expected 07, read F7");
    }
}

TEST(an_image_that_does_not_fit_changes_nothing)
{
    struct fg_segment segment = {0x3FF00, 0x101};

    RIG(DF021);
    segment.data = rig.image;
    CHECK_FAILS(fg_write(&rig.chip, &(struct fg_target){&segment, 1}, &rig.report, &error),
                FG_DOES_NOT_FIT, "holds 262144 bytes");
    CHECK_EQUAL(rig.counts->programs + rig.counts->erases, 0);
}

TEST(a_write_lifts_sprl_and_puts_everything_back)
{
    FOR_PARTS(part, DF021, DF081A, DL161, AT26) {
        RIG(part);
        rig_command("39 010000");
        rig_command("01 F0");
        CHECK_OK(rig_write_random(0xFF00, 0x20000));
        CHECK_TEXT(rig_send("05", 1), "94");
        CHECK_TEXT(rig_send("3C 010000", 1), "00");
        CHECK_TEXT(rig_send("3C 020000", 1), "ff");
        CHECK_ARRAY();
    }
}

TEST(a_write_lifts_bp_bits_without_wearing_the_lasting_copy)
{
    static const char *const settings[] = {"01 1C 00", "01 24 00", "01 A4 00",
                                           "01 44 40", "01 00 40", "11 24"};

    for (size_t i = 0; i < FG_COUNT(settings); i++) {
        char before[16];

        RIG(FF041A);
        check_context("%s", settings[i]);
        rig_scribble(0, 0x20000);
        rig_command(settings[i]);
        snprintf(before, sizeof(before), "%s", rig_send("65 01 FF", 5));
        CHECK_OK(rig_write_random(0x800, 0x11000));
        CHECK(rig.report.lifts_protection);
        CHECK_TEXT(rig_send("65 01 FF", 5), before);
        rig_power_cycle();
        CHECK_TEXT(rig_send("65 01 FF", 5), before);
        CHECK_ARRAY();
    }
}

TEST(a_hardware_lock_fails_the_write_before_any_erase)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part);
        rig_scribble(0, 0x2000);
        rig_command(strcmp(part, FF041A) ? "01 FF" : "01 9C");
        rig.faults->is_wp_tied_low = true;
        CHECK_FAILS(rig_write_random(0, 0x2000), FG_PROTECTION_LOCKED, "hardware locked");
        CHECK_ARRAY();
    }
}

TEST(a_hardware_lock_yields_to_the_sockets_own_wp_line)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part, .has_wp = true);
        rig_command(strcmp(part, FF041A) ? "01 FF" : "01 9C");
        CHECK_OK(fg_bus_set_line(rig.bus, FG_LINE_WP, true, &error));
        CHECK_OK(rig_write_random(0, 0x2000));
        CHECK(rig.bus->is_asserted[FG_LINE_WP]);
        CHECK_TEXT(rig_send("05", 1), strcmp(part, FF041A) ? "8c" : "9c");
        CHECK_ARRAY();
    }
}

TEST(a_cancel_cuts_a_long_erase_short_where_the_part_can)
{
    FOR_PARTS(part, DF081A, DL161, FF041A) {
        char before[160];

        RIG(part);
        snprintf(before, sizeof(before), "%s", rig_protected());
        rig_scribble(0, 0x20000);
        stop_after(50, FG_STOP_NOW);
        CHECK_FAILS(rig_write_random(0, 0x20000), FG_CANCELLED, "cancelled");
        CHECK(rig_now_ns() < stop_at_ns + 10 * FG_NS_PER_MS);
        CHECK_TEXT(rig_protected(), before);
    }
}

TEST(no_stop_loses_kept_bytes)
{
    for (uint32_t delay_ms = 0; delay_ms < 2 * 500; delay_ms += 25) {
        RIG(DF081A);
        rig_scribble(0, 0x20000);
        stop_after(delay_ms / 2, delay_ms % 2 ? FG_STOP_NOW : FG_STOP_GENTLY);
        CHECK_FAILS(rig_write_random(0x300, 0xFA00), delay_ms % 2 ? FG_CANCELLED : FG_INTERRUPTED,
                    "");
        fg_sim_peek(rig.sim, 0x300, rig.expected + 0x300, 0xFA00);
        CHECK_ARRAY();
    }
}

TEST(a_poor_contact_never_gives_a_false_pass_or_a_wrong_dump)
{
    unsigned failures = 0;

    for (unsigned seed = 0; seed < 60; seed++) {
        RIG(DF021);
        check_context("seed %u", seed);
        rig_scribble(0, 0x3000);
        rig.faults->flip_one_read_in = 10 + seed * 7;
        if (rig_write_random(0x123, 0x1800))
            CHECK_ARRAY();
        else
            failures++;
        fg_sim_peek(rig.sim, 0, rig.expected, 0x8000);
        if (fg_read_bytes(&rig.chip, (struct fg_range){0, 0x8000}, rig.image, &error))
            CHECK(!memcmp(rig.image, rig.expected, 0x8000));
        /* A misread status makes the host send what the chip cannot take. */
        rig.allowed_violations = rig.counts->violations;
    }
    CHECK(failures > 0 && failures < 60);
}
