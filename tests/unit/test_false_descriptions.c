/* Chips that are not as their ID or their table lets a host believe. */
#include "flash/read.h"
#include "rig.h"

TEST(a_table_that_gives_less_than_the_id_is_refused_with_both_sizes)
{
    RIG_UNATTACHED("SFDP-16M-HALF");
    CHECK_FAILS(rig_attach(), FG_UNKNOWN_PART, "16384 KiB by its ID, and 8192 KiB by its SFDP");
}

TEST(a_description_beats_the_table)
{
    struct fg_part own = fg_part_generic((const uint8_t[]){0x1C, 0x40, 0x18}, 16 * FG_MIB);

    own.source = FG_SOURCE_USER;
    RIG_UNATTACHED("SFDP-16M-HALF");
    rig.options.catalog = &(struct fg_catalog){&own, 1};
    CHECK_OK(rig_attach());
    CHECK_EQUAL(rig.chip.part.size, 16 * FG_MIB);
    CHECK_OK(rig_write_random(rig.size - 0x1800, 0x1000));
    CHECK_ARRAY();
}

TEST(a_described_size_that_three_address_bytes_cannot_reach_is_refused)
{
    struct fg_part own = fg_part_generic((const uint8_t[]){0x1C, 0x40, 0x18}, 32 * FG_MIB);

    own.source = FG_SOURCE_USER;
    RIG_UNATTACHED("SFDP-16M-HALF");
    rig.options.catalog = &(struct fg_catalog){&own, 1};
    CHECK_FAILS(rig_attach(), FG_UNKNOWN_PART, "give its addressing");
}

TEST(another_kind_of_flash_is_refused_by_name_whatever_is_described)
{
    struct fg_part own = fg_part_generic((const uint8_t[]){0x1F, 0x26, 0x00}, FG_MIB);

    own.source = FG_SOURCE_USER;
    RIG_UNATTACHED("ID-OF-DATAFLASH");
    rig.options.catalog = &(struct fg_catalog){&own, 1};
    CHECK_FAILS(rig_attach(), FG_UNKNOWN_PART, "an AT45 DataFlash");
    RIG_UNATTACHED("ID-OF-NAND");
    CHECK_FAILS(rig_attach(), FG_UNKNOWN_PART, "an SPI NAND chip");
}

TEST(a_chip_with_more_dummy_clocks_is_read_and_written_right)
{
    for (uint8_t lanes = 1; lanes <= 4; lanes *= 2) {
        RIG("SFDP-1M-LATE", .clock_hz = 40 * FG_MHZ, .lanes = lanes);
        /* A shift by two bits hides in these. */
        memset(rig.expected, 0x55, 0x10000);
        fg_sim_poke(rig.sim, 0, rig.expected, 0x10000);
        rig_scribble(0x10000, 0x4000);
        CHECK_OK(fg_read_bytes(&rig.chip, (struct fg_range){0, 0x18000}, rig.image, &error));
        CHECK(memcmp(rig.image, rig.expected, 0x18000) == 0);
        CHECK_OK(rig_attach());
        CHECK_OK(rig_write_random(0x11400, 0x400));
        CHECK_ARRAY();
    }
}

TEST(a_fast_read_that_is_proved_runs_at_the_whole_clock)
{
    const uint64_t slow_ns = 8 * FG_NS_PER_S * FG_MIB / (33 * FG_MHZ);
    uint64_t start_ns;

    RIG("SFDP-1M", .clock_hz = 50 * FG_MHZ);
    rig_scribble(0, 0x1000);
    start_ns = rig_now_ns();
    CHECK_OK(fg_read_bytes(&rig.chip, (struct fg_range){0, FG_MIB}, rig.image, &error));
    CHECK(rig_now_ns() - start_ns < 2 * slow_ns * 3 / 4);
}

TEST(chips_that_answer_alike_get_only_the_erase_on_which_they_agree)
{
    RIG("PLAIN-4M-MX");
    rig_scribble(0x10000, 0x20000);
    CHECK_OK(rig_write_random(0x14000, 0x1000));
    CHECK_ARRAY();
}

TEST(lifting_protection_keeps_a_second_register_that_no_table_tells_of)
{
    RIG("SFDP-2M-OLD");
    rig_command("01 1C 02");
    CHECK_OK(rig_write_random(0, 0x1000));
    CHECK_TEXT(rig_send("05", 1), "1c");
    CHECK_TEXT(rig_send("35", 1), "02");
}

TEST(a_locked_status_that_protects_nothing_is_in_no_writes_way)
{
    RIG("SFDP-4M-XMC");
    rig_command("01 FC 79");
    rig.faults->is_wp_tied_low = true;
    CHECK_TEXT(rig_protected(), "nothing");
    CHECK_OK(rig_write_random(0, 0x1000));
    CHECK_ARRAY();
    CHECK_TEXT(rig_send("05", 1), "fc");
}

TEST(a_chip_is_handed_back_in_its_power_up_address_mode)
{
    for (int is_set = 0; is_set <= 1; is_set++) {
        RIG_UNATTACHED("W25Q256JV");
        fg_sim_set_status(rig.sim, 2, is_set ? 0x62 : 0x60);
        rig_power_cycle();
        CHECK_OK(rig_attach());
        CHECK_OK(rig_write_random(0x1FF0000, 0x100));
        CHECK_OK(fg_chip_hand_back(&rig.chip, &error));
        CHECK_TEXT(rig_send("15", 1), is_set ? "63" : "60");
    }
}
