/* The simulator against the datasheets, with no driver in between. */
#include "rig.h"

static void check_violation(const char *words)
{
    CHECK_EQUAL(rig.counts->violations, ++rig.allowed_violations);
    CHECK_THAT(strstr(rig.counts->last_violation, words), "%s", rig.counts->last_violation);
}

static void start_open(const char *part)
{
    RIG_UNATTACHED(part);
    rig_command("01 00");
}

TEST(each_part_answers_its_id)
{
    static const char *const rows[][2] = {{DF021, "1f430000ff"},
                                          {DF081A, "1f45010100"},
                                          {DL161, "1f46030100"},
                                          {AT26, "1f450100ff"},
                                          {FF041A, "1f44080100"}};

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        RIG_UNATTACHED(rows[i][0]);
        CHECK_TEXT(rig_send("9F", 5), rows[i][1]);
    }
}

TEST(df_parts_power_up_protected_and_ignore_a_program_without_epe)
{
    FOR_PARTS(part, DF021, DF081A, DL161, AT26) {
        RIG_UNATTACHED(part);
        CHECK_TEXT(rig_send("05", 1), "1c");
        rig_command("02 000000 55");
        check_violation("protected");
        CHECK_TEXT(rig_send("05", 1), "1c");
        CHECK_TEXT(rig_send("03 000000", 1), "ff");
    }
}

TEST(a_program_needs_a_write_enable_and_uses_it_up)
{
    start_open(DF081A);
    rig_command("02 000000 55");
    rig_send("02 000001 55", 0);
    check_violation("without a write enable");
    CHECK_TEXT(rig_send("03 000000", 2), "55ff");
}

TEST(a_program_wraps_in_its_page_and_only_clears_bits)
{
    start_open(DF081A);
    rig_command("02 0001FF 11 F2");
    check_violation("wraps");
    rig_command("02 000100 3F");
    CHECK_TEXT(rig_send("03 000100", 1), "32");
    CHECK_TEXT(rig_send("03 0001FF", 2), "11ff");
    CHECK_EQUAL(rig.counts->overwrites, 1);
}

TEST(a_chip_is_busy_for_its_typical_time_and_takes_no_read_meanwhile)
{
    start_open(DF081A);
    rig_send("06", 0);
    rig_send("D8 010000", 0);
    rig.clock.now_ns += 399 * FG_NS_PER_MS;
    CHECK_TEXT(rig_send("05", 2), "1101");
    rig_send("03 000000", 1);
    check_violation("busy");
    rig.clock.now_ns += FG_NS_PER_MS;
    CHECK_TEXT(rig_send("05", 2), "1000");
}

TEST(sprl_takes_one_write_to_clear_and_another_to_unprotect)
{
    RIG_UNATTACHED(DF081A);
    rig_command("01 FF");
    rig_command("01 00");
    CHECK_TEXT(rig_send("05", 1), "1c");
    rig_command("01 00");
    CHECK_TEXT(rig_send("05", 1), "10");
}

TEST(an_at26_erase_needs_every_sector_of_its_block_open)
{
    start_open(AT26);
    rig_scribble(0xF0000, 16);
    rig_command("36 0F6000");
    rig_command("D8 0F0000");
    check_violation("protected");
    CHECK_ARRAY();
}

TEST(the_one_shot_otp_takes_one_command_even_of_one_byte)
{
    RIG_UNATTACHED(DF021);
    rig_command("9B 000000 FF");
    rig_command("9B 000001 42");
    check_violation("second program");
    CHECK_TEXT(rig_send("77 000000 FFFF", 2), "ffff");
}

TEST(lockdown_needs_sle_and_outlives_a_power_cycle)
{
    RIG_UNATTACHED(DF081A);
    rig_command("33 010000 D0");
    check_violation("SLE");
    rig_command("31 08");
    rig_command("33 010000 D0");
    rig_command("34 55AA40 D0");
    rig_power_cycle();
    CHECK_TEXT(rig_send("35 01FFFF", 1), "ff");
    CHECK_TEXT(rig_send("35 020000", 1), "00");
    rig_command("31 08");
    CHECK_TEXT(rig_send("05", 2), "1c00");
}

TEST(a_large_erase_goes_through_the_leaky_rows_of_the_at25ff)
{
    RIG_UNATTACHED(FF041A);
    rig_scribble(0x70000, 16);
    rig_command("01 44 40");
    rig_command("20 070000");
    check_violation("protected");
    CHECK_ARRAY();
    rig_command("D8 070000");
    CHECK_TEXT(rig_send("03 070000", 2), "ffff");
}

TEST(clock_limits_and_power_up_delays_are_enforced)
{
    uint8_t byte;

    RIG_UNATTACHED(AT26, .clock_hz = 40 * FG_MHZ, .has_power = true);
    CHECK_OK(fg_bus_set_line(rig.bus, FG_LINE_POWER, true, &error));
    rig_send("9F", 3);
    check_violation("too soon after power-up");
    rig.clock.now_ns += FG_NS_PER_MS;
    CHECK_OK(
        rig.bus->transfer(rig.bus, &FG_OP_ADDR(0x03, 0, FG_IN(&byte, 1)), 1, 40 * FG_MHZ, &error));
    check_violation("too fast");
}

TEST(a_power_cut_spoils_the_erase_in_hand)
{
    uint8_t cells[4096];

    start_open(DF081A);
    rig_send("06", 0);
    rig_send("20 001000", 0);
    rig_power_cycle();
    fg_sim_peek(rig.sim, 0x1000, cells, sizeof(cells));
    CHECK(!fg_bytes_are(cells, sizeof(cells), 0xFF));
    CHECK_TEXT(rig_send("03 000FFF", 1), "ff");
}

TEST(a_shared_wire_carries_one_message_at_a_time)
{
    struct fg_wire wire = {0};

    CHECK_EQUAL(fg_wire_book(&wire, 100, 50), 100);
    CHECK_EQUAL(fg_wire_book(&wire, 110, 50), 150);
    CHECK_EQUAL(fg_wire_book(&wire, 500, 50), 500);
    CHECK_EQUAL(fg_wire_bytes_ns(300, 4, 30 * FG_MHZ), 20000);
}
