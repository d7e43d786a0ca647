#include "flash/protect.h"
#include "rig.h"

static struct fg_protection state;

#define PROTECT(how, start, length, ...)                                                           \
    fg_protect(                                                                                    \
        &rig.chip,                                                                                 \
        &(struct fg_protect_request){FG_PROTECT_##how, fg_ranges_of(start, length), __VA_ARGS__},  \
        &state, &error)
#define LOCK(kind) .has_lock = true, .lock = FG_LOCK_##kind
#define SCHEME(kind) .has_scheme = true, .scheme = FG_SCHEME_##kind

/* Asks the chip itself, with a program of FF. */
static bool takes_program(uint32_t address)
{
    char command[32];
    uint32_t before = rig.counts->programs;

    snprintf(command, sizeof(command), "02 %06X FF", address);
    rig_command(command);
    return rig.counts->programs > before;
}

static void check_chip_protects(const struct fg_ranges *ranges)
{
    for (uint32_t at = 0; at < rig.size; at += 4096)
        CHECK_THAT(takes_program(at) != fg_ranges_overlap(ranges, (struct fg_range){at, 1}),
                   "at " FG_ADDR " of %s", at, fg_ranges_format(ranges).text);
}

TEST(each_sector_of_each_part_can_be_protected_alone)
{
    FOR_PARTS(part, FIVE_PARTS) {
        unsigned count = 0;

        RIG(part);
        for (uint32_t at = 0; at < rig.size; count++) {
            struct fg_range sector = fg_part_sector_at(&rig.chip.part, at);

            CHECK_OK(PROTECT(ONLY, sector.start, sector.length, SCHEME(SECTORS)));
            CHECK_EQUAL(state.ranges.items[0].start, at);
            check_chip_protects(&state.ranges);
            at += sector.length;
        }
        CHECK_EQUAL(count, !strcmp(part, FF041A) ? 38 : !strcmp(part, AT26) ? 19 : rig.size >> 16);
    }
}

TEST(every_status_row_of_the_at25ff_is_read_as_the_chip_applies_it_and_can_be_set)
{
    for (unsigned row = 0; row < 64; row++) {
        struct fg_range range = {0};
        char command[16];

        RIG(FF041A);
        check_context("row %u", row);
        snprintf(command, sizeof(command), "01 %02X %02X", (row & 31) << 2, (row & 32) << 1);
        rig_command(command);
        CHECK_OK(fg_protection_read(&rig.chip, &state, &error));
        check_chip_protects(&state.ranges);
        if (state.ranges.count)
            range = state.ranges.items[0];

        RIG(FF041A);
        CHECK_OK(PROTECT(ADD, range.start, range.length));
        rig_power_cycle();
        check_chip_protects(&(struct fg_ranges){range.length != 0, {range}});
    }
}

TEST(protect_adds_and_unprotect_removes)
{
    RIG(DF081A);
    CHECK_OK(PROTECT(REMOVE, 0, rig.size));
    CHECK_OK(PROTECT(ADD, 0, 0x30000));
    CHECK_OK(PROTECT(ADD, 0xF0000, 0x10000));
    CHECK_OK(PROTECT(REMOVE, 0x10000, 0x10000));
    CHECK_TEXT(rig_protected(), "0x000000-0x00FFFF, 0x020000-0x02FFFF, 0x0F0000-0x0FFFFF");
}

TEST(an_inexact_range_is_refused_with_the_nearest)
{
    RIG(DF081A);
    CHECK_FAILS(PROTECT(ADD, 0x8000, 0x20000), FG_INEXACT_RANGE,
                "0x000000-0x02FFFF (larger) and 0x010000-0x01FFFF (smaller)");
    RIG(AT26);
    CHECK_FAILS(PROTECT(REMOVE, 0xF4000, 0x1000), FG_INEXACT_RANGE, "is 0x0F4000-0x0F5FFF");
    RIG(FF041A);
    CHECK_FAILS(PROTECT(ADD, 0, 0x30000), FG_INEXACT_RANGE,
                "0x000000-0x03FFFF (larger) and 0x000000-0x01FFFF (smaller)");
    CHECK_TEXT(rig_protected(), "nothing");
}

TEST(only_a_lasting_status_range_outlives_power_off)
{
    struct fg_protect_request request = {FG_PROTECT_ONLY, fg_ranges_of(0, 0x10000)};

    for (int kind = 0; kind < 4; kind++) {
        RIG(kind ? FF041A : DF081A);
        request.is_volatile = kind == 2;
        request.has_scheme = kind == 3;
        CHECK_OK(fg_protect(&rig.chip, &request, &state, &error));
        CHECK_EQUAL(fg_protect_is_lasting(&request, &state), kind == 1);
        rig_power_cycle();
        CHECK_EQUAL(!strcmp(rig_protected(), "0x000000-0x00FFFF"), kind == 1);
    }
}

TEST(a_software_lock_is_set_kept_by_a_write_and_released)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part);
        CHECK_OK(PROTECT(ONLY, 0, 0x10000, LOCK(SOFTWARE)));
        CHECK_OK(rig_write_random(0x100, 0x100));
        CHECK_OK(fg_protection_read(&rig.chip, &state, &error));
        CHECK_EQUAL(state.lock, FG_LOCK_SOFTWARE);
        CHECK_TEXT(rig_protected(), "0x000000-0x00FFFF");
        CHECK_OK(PROTECT(REMOVE, 0, rig.size, LOCK(NONE)));
        CHECK(state.lock == FG_LOCK_NONE && !state.ranges.count);
    }
}

TEST(a_hardware_lock_holds_wp_low)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part, .has_wp = true);
        CHECK_OK(PROTECT(ONLY, 0, 0x10000, LOCK(HARDWARE)));
        CHECK(state.lock == FG_LOCK_HARDWARE && rig.bus->is_asserted[FG_LINE_WP]);
        rig.faults->is_wp_tied_low = true;
        CHECK_FAILS(PROTECT(REMOVE, 0, rig.size, LOCK(NONE)), FG_PROTECTION_LOCKED, "hardware");
        rig.faults->is_wp_tied_low = false;
        CHECK_OK(PROTECT(REMOVE, 0, rig.size, LOCK(NONE)));
        CHECK(!rig.bus->is_asserted[FG_LINE_WP]);
    }
}

TEST(a_lock_that_would_not_hold_is_refused)
{
    RIG(DF081A);
    CHECK_FAILS(PROTECT(ADD, 0, 0x10000, LOCK(HARDWARE)), FG_UNSUPPORTED, "wp_gpio");
    RIG(FF041A, .has_wp = true);
    CHECK_FAILS(PROTECT(ADD, 0, 0x10000, LOCK(SOFTWARE), SCHEME(SECTORS)), FG_UNSUPPORTED, "RANGE");
    rig_command("31 02");
    CHECK_FAILS(PROTECT(ADD, 0, 0x10000, LOCK(HARDWARE)), FG_UNSUPPORTED, "QE");
}
