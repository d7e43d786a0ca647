#include "flash/control.h"
#include "flash/read.h"
#include "rig.h"

static bool set_field(const char *name, unsigned value, bool is_volatile)
{
    struct fg_status_write write;

    if (!fg_status_write_of_field(&rig.chip.part, name, value, &write, &error))
        return false;
    write.is_volatile = is_volatile;
    return fg_status_write(&rig.chip, &write, &error);
}

TEST(a_status_field_is_written_volatile_or_lasting_and_alone)
{
    for (int is_volatile = 0; is_volatile < 2; is_volatile++) {
        RIG(FF041A);
        rig_command("31 40");
        CHECK_OK(set_field("qe", 1, is_volatile));
        CHECK_TEXT(rig_send("35", 1), "42");
        rig_power_cycle();
        CHECK_TEXT(rig_send("35", 1), is_volatile ? "40" : "42");
    }
}

TEST(status_bits_that_could_lock_for_good_are_refused)
{
    RIG(FF041A);
    CHECK_FAILS(set_field("SRP1", 1, false), FG_INVALID_ARGUMENT, "for good");
    CHECK_FAILS(set_field("SRLOCK", 1, false), FG_UNSUPPORTED, "no writable status field");
    CHECK_FAILS(set_field("BP", 8, false), FG_INVALID_ARGUMENT, "0 to 7");
    rig_command("6F 4D67");
    CHECK_FAILS(set_field("SRP0", 1, false), FG_INVALID_ARGUMENT, "for good");
    RIG(DF081A);
    CHECK_FAILS(set_field("SLE", 1, true), FG_INVALID_ARGUMENT, "for good");
}

TEST(a_whole_status_byte_protects_or_opens_a_df_part)
{
    RIG(DF081A);
    CHECK_OK(set_field("SPRL", 1, true));
    CHECK_OK(fg_status_write(&rig.chip, &(struct fg_status_write){0, 0xFF, 0x00}, &error));
    CHECK_TEXT(rig_send("05", 1), "10");
}

TEST(reset_works_where_the_part_has_it)
{
    RIG(FF041A);
    CHECK_OK(set_field("QE", 1, true) && fg_reset(&rig.chip, &error));
    CHECK_TEXT(rig_send("35", 1), "00");
    RIG(DF081A);
    rig_send("06", 0);
    CHECK_OK(fg_reset(&rig.chip, &error));
    CHECK_TEXT(rig_send("05", 2), "1c00");
    RIG(DF021);
    CHECK_FAILS(fg_reset(&rig.chip, &error), FG_UNSUPPORTED, "no reset");
}

TEST(a_chip_sleeps_after_a_power_down_until_it_is_attached)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part);
        CHECK_OK(fg_power_down(&rig.chip, false, &error));
        CHECK_TEXT(rig_send("9F", 1), "ff");
        CHECK_OK(rig_attach());
        if (strcmp(part, FF041A) != 0)
            CHECK_FAILS(fg_power_down(&rig.chip, true, &error), FG_UNSUPPORTED, "ultra-deep");
    }
}

TEST(only_the_ultra_deep_power_down_loses_volatile_settings)
{
    for (int is_ultra_deep = 0; is_ultra_deep < 2; is_ultra_deep++) {
        RIG(FF041A);
        CHECK_OK(set_field("QE", 1, true) && fg_power_down(&rig.chip, is_ultra_deep, &error));
        CHECK_OK(rig_attach());
        CHECK_TEXT(rig_send("35", 1), is_ultra_deep ? "00" : "02");
    }
}

TEST(an_erase_is_suspended_for_a_read_elsewhere_and_resumed)
{
    FOR_PARTS(part, DL161, FF041A) {
        bool is_suspended;

        RIG(part);
        rig_command("01 00");
        rig_scribble(0, 0x20000);
        CHECK_OK(fg_erase_start(&rig.chip, (struct fg_range){0, 0x10000}, &error));
        CHECK_OK(fg_suspend(&rig.chip, &is_suspended, &error) && is_suspended);
        CHECK_OK(fg_read_bytes(&rig.chip, (struct fg_range){0x10000, 500}, rig.image, &error));
        CHECK(!memcmp(rig.image, rig.expected + 0x10000, 500));
        CHECK_OK(fg_resume(&rig.chip, &error));
        memset(rig.expected, 0xFF, 0x10000);
        CHECK_ARRAY();
    }
}

TEST(sequential_programming_crosses_pages_and_ends_its_mode)
{
    FOR_PARTS(part, AT26, FF041A) {
        RIG(part);
        rig_command("01 00");
        random_fill(rig.expected + 0xF0, 40);
        CHECK_OK(fg_program_sequential(&rig.chip, 0xF0, rig.expected + 0xF0, 40, &error));
        CHECK_ARRAY();
        CHECK_EQUAL(strtol(rig_send("05", 1), NULL, 16) & 0x43, 0);
    }
}
