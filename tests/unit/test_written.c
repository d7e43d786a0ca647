/* What a job has written so far, what is in doubt, and meeting a chip. */
#include "flash/read.h"
#include "flash/written.h"
#include "rig.h"

#define SPAN 400

static struct fg_target random_target(struct fg_segment *segments, size_t most,
                                      const uint8_t *bytes)
{
    size_t count = 0;

    for (uint32_t at = random_below(50); count < most && at < SPAN - 60; count++) {
        segments[count] =
            (struct fg_segment){at, 1 + random_below(60), random_below(4) ? bytes + at : NULL};
        at += segments[count].length + random_below(3) * random_below(40);
    }
    return (struct fg_target){segments, count};
}

TEST(a_merged_target_has_the_later_bytes_and_a_difference_lacks_them)
{
    for (int round = 0; round < 500; round++) {
        struct fg_segment segments[2][8];
        struct fg_segment out[24];
        uint8_t bytes[2][SPAN];
        uint8_t expected[SPAN] = {0};
        uint8_t actual[SPAN] = {0};
        const struct fg_target under = random_target(segments[0], random_below(9), bytes[0]);
        const struct fg_target over = random_target(segments[1], random_below(9), bytes[1]);
        struct fg_target result = fg_target_merge(&under, &over, out);
        const uint32_t merged_bytes = fg_target_bytes(&result);

        random_fill(bytes[0], sizeof(bytes));
        fg_target_overlay(&under, 0, expected, SPAN);
        fg_target_overlay(&over, 0, expected, SPAN);
        fg_target_overlay(&result, 0, actual, SPAN);
        CHECK(!memcmp(actual, expected, SPAN));
        for (size_t i = 1; i < result.count; i++)
            CHECK(out[i].start >= out[i - 1].start + out[i - 1].length);
        result = fg_target_minus(&under, &over, out);
        CHECK_EQUAL(fg_target_bytes(&result), merged_bytes - fg_target_bytes(&over));
    }
}

TEST(doubts_are_found_as_runs_of_whole_blocks)
{
    struct fg_doubts doubts = {0};
    struct fg_ranges found = {0};

    fg_doubts_set(&doubts, (struct fg_range){0x1FFF, 0x3002}, true);
    fg_doubts_set(&doubts, (struct fg_range){0x3000, 0x1000}, false);
    fg_doubts_set(&doubts, (struct fg_range){FG_DOUBT_REACH - 1, 1}, true);
    FG_DOUBTS_EACH(run, &doubts, FG_DOUBT_REACH)
        fg_ranges_add(&found, run);
    CHECK_TEXT(fg_ranges_format(&found).text,
               "0x001000-0x002FFF, 0x004000-0x005FFF, 0xFFFF000-0xFFFFFFF");
    CHECK(!fg_doubts_touch(&doubts, (struct fg_range){0x3000, 0x1000}));
    CHECK(!fg_doubts_touch(&doubts, (struct fg_range){0x1000, 0}));
}

TEST(a_chip_that_was_just_read_back_is_not_read_again_before_a_permanent_step)
{
    for (int is_in_gang = 0; is_in_gang < 2; is_in_gang++) {
        struct fg_written written = {0};
        struct fg_segment segment = {0, 0x20000};
        uint64_t bytes_read;

        RIG(DF081A, .is_in_gang = is_in_gang);
        segment.data = rig.image;
        CHECK_OK(rig_write_random(0, segment.length));
        CHECK_OK(
            fg_written_add(&written, &rig.chip, &(struct fg_target){&segment, 1}, true, &error));
        bytes_read = rig.counts->bytes_read;
        CHECK_OK(fg_written_confirm(&written, &rig.chip, &error));
        CHECK_EQUAL(rig.counts->bytes_read - bytes_read, 0);
        fg_written_free(&written);
    }
}

TEST(one_changed_stretch_costs_one_read_of_the_chip_and_any_change_at_most_two)
{
    for (uint32_t length = 1; length <= 0x1000; length += 0xFFF) {
        RIG(DF081A);
        rig_scribble(0, rig.size);
        memcpy(rig.image, rig.expected, rig.size);
        for (uint32_t at = 0x42801; at < 0x42801 + length; at++)
            rig.image[at] ^= 0x55;
        CHECK_OK(rig_write(0, rig.size));
        CHECK_ARRAY();
        CHECK(rig.counts->bytes_read < rig.size * (length > 1 ? 1.03 : 2.03));
    }
}

TEST(a_disturbed_byte_that_needed_no_change_or_was_kept_is_caught)
{
    static const uint32_t victims[] = {0x10, 0x900, 0x1F000};

    for (size_t i = 0; i < FG_COUNT(victims); i++) {
        RIG(DF081A);
        rig_scribble(0, 0x20000);
        memcpy(rig.image, rig.expected, rig.size);
        random_fill(rig.image + 0x100, 0x100);
        random_fill(rig.image + 0x9000, 0x1000);
        rig.faults->disturbing_address = 0x9800;
        rig.faults->disturbed_address = victims[i];
        if (rig_write(0x100, 0x1FF00))
            CHECK_ARRAY();
        else
            CHECK_EQUAL(error.reason, FG_VERIFY_MISMATCH);
    }
}

TEST(a_flag_on_a_page_with_neighbours_loses_none_of_them)
{
    for (int is_erased = 0; is_erased < 2; is_erased++) {
        RIG(DF081A);
        rig_scribble(0, is_erased ? 0x1000 : 0x110);
        rig.faults->weak_address = is_erased ? 0x10 : 0x120;
        rig.faults->weak_programs = 1;
        CHECK_OK(rig_write_random(0x110, 0x20));
        CHECK(rig.report.was_flagged && !fg_sim_next_weak(rig.sim, 0).length);
        CHECK_ARRAY();
    }
}

TEST(a_forced_erase_takes_no_block_beyond_its_own)
{
    const struct fg_segment segment = {0x1000, 0xF000, NULL};

    RIG(DF081A);
    fg_sim_weaken(rig.sim, 0, 0x10000, true);
    CHECK_OK(fg_write(&rig.chip, &(struct fg_target){&segment, 1, true}, &rig.report, &error));
    CHECK_EQUAL(fg_sim_next_weak(rig.sim, 0).length, 0x1000);
}

static bool drop_erases(const struct fg_op *op)
{
    return op->opcode != 0x20;
}

TEST(an_erase_that_the_chip_ignores_settles_no_doubt)
{
    RIG(DF081A);
    fg_doubts_set(&rig.chip.doubts, (struct fg_range){0, 1}, true);
    rig.meddle = drop_erases;
    CHECK_FAILS(rig_write_random(0, 0x1000), FG_NOT_APPLIED, "ignores the erase");
    CHECK_FAILS(fg_blank_check(&rig.chip, (struct fg_range){0, 1}, &error), FG_IN_DOUBT, "");
}

TEST(a_chip_that_has_just_gone_in_is_not_written_too_soon)
{
    RIG_UNATTACHED(DF081A);
    rig.clock.now_ns = FG_NS_PER_S;
    fg_sim_set_power(rig.sim, false, rig_now_ns());
    fg_sim_set_power(rig.sim, true, rig_now_ns());
    rig.clock.now_ns += 100 * FG_NS_PER_US;
    CHECK_OK(rig_attach());
    CHECK_OK(rig_write_random(0, 1));
}

/* Whatever the array holds where the commands point, it must not pass for a status or an ID. */
TEST(a_chip_in_xip_is_brought_back_whatever_it_answers)
{
    for (unsigned fill = 0; fill <= 0x100; fill++) {
        RIG_UNATTACHED(FF041A);
        check_context("fill %X", fill);
        memset(rig.image, (int)fill, 0x10000);
        if (fill == 0x100)
            random_fill(rig.image, 0x10000);
        fg_sim_poke(rig.sim, 0, rig.image, 0x10000);
        CHECK_OK(fg_sim_set_mood(rig.sim, FG_SIM_XIP, rig_now_ns(), &error));
        CHECK_OK(rig_attach());
        CHECK_EQUAL(rig.chip.found, FG_FOUND_XIP);
    }
}
