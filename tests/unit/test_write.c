#include "flash/protect.h"
#include "flash/read.h"
#include "rig.h"

enum { E4K, E32K, E64K, ECHIP };

#define CHECK_ERASES(e4k, e32k, e64k, chip)                                                        \
    CHECK_THAT(!memcmp(rig.report.erases, (uint32_t[]){e4k, e32k, e64k, chip}, 16),                \
               "erases are %u, %u, %u, %u", rig.report.erases[E4K], rig.report.erases[E32K],       \
               rig.report.erases[E64K], rig.report.erases[ECHIP])

/* Stretches of blank, random, zero and, where `like` is given, equal bytes. */
static void fill_patchy(uint8_t *bytes, uint32_t length, const uint8_t *like)
{
    static const uint32_t longest[] = {40, 3000, 70000, 300000};

    for (uint32_t at = 0, run; at < length; at += run) {
        uint32_t kind = random_below(like ? 7 : 4);

        run = 1 + random_below(longest[random_below(FG_COUNT(longest))]);
        run = FG_MIN(run, length - at);
        if (like && kind >= 4)
            memcpy(bytes + at, like + at, run);
        else if (kind == 3)
            random_fill(bytes + at, run);
        else
            memset(bytes + at, kind == 2 ? 0x00 : 0xFF, run);
    }
}

static uint32_t random_length(uint32_t most)
{
    uint32_t limit = 1u << (4 + random_below(18));

    return 1 + random_below(FG_MIN(limit, most));
}

TEST(any_image_at_any_offset_over_any_contents_gives_exactly_the_expected_chip)
{
    FOR_PARTS(part, FIVE_PARTS) {
        for (unsigned seed = 0; seed < 40; seed++) {
            char before[160];
            uint32_t length;
            uint32_t start;

            random_seed(seed);
            RIG(part, .lanes = (uint8_t)(1u << seed % 3));
            check_context("%s, seed %u", part, seed);
            fill_patchy(rig.expected, rig.size, NULL);
            fg_sim_poke(rig.sim, 0, rig.expected, rig.size);
            fill_patchy(rig.image, rig.size, rig.expected);
            length = seed % 8 ? random_length(rig.size) : rig.size;
            start = random_below(rig.size - length + 1);
            snprintf(before, sizeof(before), "%s", rig_protected());

            CHECK_OK(rig_write(start, length));
            CHECK_ARRAY();
            CHECK_TEXT(rig_protected(), before);
            /* Only a write large enough to be sampled may program over old data. */
            CHECK(length > 0x10000 || !rig.counts->overwrites);
        }
    }
}

TEST(scattered_segments_change_only_their_own_bytes)
{
    for (unsigned seed = 0; seed < 30; seed++) {
        struct fg_segment segments[40];
        size_t count = 0;

        random_seed(seed);
        RIG(seed % 2 ? DF021 : FF041A);
        check_context("seed %u", seed);
        rig_scribble(0, rig.size);
        random_fill(rig.image, rig.size);
        for (uint32_t at = 0; count < FG_COUNT(segments) && at < rig.size - 40000; count++) {
            at += random_length(20000) - 1;
            segments[count] = (struct fg_segment){at, random_length(20000),
                                                  random_below(4) ? rig.image + at : NULL};
            at += segments[count].length;
        }
        CHECK_OK(fg_write(&rig.chip, &(struct fg_target){segments, count}, &rig.report, &error));
        fg_target_overlay(&(struct fg_target){segments, count}, 0, rig.expected, rig.size);
        CHECK_ARRAY();
    }
}

TEST(a_blank_chip_is_not_erased_and_is_read_about_once)
{
    RIG(DF081A);
    CHECK_OK(rig_write_random(0, rig.size));
    CHECK_ERASES(0, 0, 0, 0);
    CHECK_EQUAL(rig.counts->programs, 4096);
    CHECK(rig.counts->bytes_read >= rig.size && rig.counts->bytes_read < rig.size * 1.02);
}

TEST(a_chip_that_is_already_right_is_only_read)
{
    RIG(DF081A);
    rig_scribble(0, rig.size);
    memcpy(rig.image, rig.expected, rig.size);
    CHECK_OK(rig_write(0, rig.size));
    CHECK_EQUAL(rig.counts->programs + rig.counts->erases, 0);
    CHECK(rig.counts->bytes_read >= rig.size && !rig.report.lifts_protection);
}

TEST(the_planner_follows_each_parts_own_times)
{
    RIG(DF081A);
    rig_scribble(0, rig.size);
    CHECK_OK(rig_write_random(0, rig.size));
    CHECK_ERASES(0, 0, 16, 0);

    RIG(AT26);
    rig_scribble(0, rig.size);
    CHECK_OK(rig_write_random(0, rig.size));
    CHECK_ERASES(0, 0, 0, 1);

    /* Two 32K erases take 500 ms here, and one of 64K takes 550. */
    RIG(DL161);
    rig_scribble(0, 0x20000);
    CHECK_OK(rig_write_random(0, 0x20000));
    CHECK_ERASES(0, 4, 0, 0);
}

TEST(the_planner_mixes_sizes_and_skips_what_is_right)
{
    RIG(DF081A);
    rig_scribble(0, rig.size);
    memcpy(rig.image, rig.expected, rig.size);
    rig.image[0x01234] ^= 0x40;
    random_fill(rig.image + 0x28000, 0x18000);
    CHECK_OK(rig_write(0, rig.size));
    CHECK_ERASES(1, 1, 1, 0);
    CHECK_EQUAL(rig.counts->programs, (0x1000 + 0x18000) / FG_PAGE);
    CHECK_ARRAY();
}

TEST(bytes_added_to_a_partly_programmed_page_need_no_erase)
{
    RIG(DF081A);
    rig_scribble(0x100, 10);
    rig_scribble(0x1F0, 10);
    CHECK_OK(rig_write_random(0x120, 30));
    CHECK_ERASES(0, 0, 0, 0);
    CHECK_EQUAL(rig.counts->overwrites, 0);
    CHECK_ARRAY();
}

TEST(a_chip_that_only_samples_as_blank_is_repaired)
{
    FOR_PARTS(part, FIVE_PARTS) {
        RIG(part);
        rig_scribble(0x100, 0x20);
        rig_scribble(0x23FFF, 1);
        rig.expected[0x23FFF] = 0;
        fg_sim_poke(rig.sim, 0x23FFF, rig.expected + 0x23FFF, 1);
        random_fill(rig.image, rig.size);
        rig.image[0x23FFF] = 0x5A;
        CHECK_OK(rig_write(0x200, 0x30000));
        CHECK(rig.report.was_repaired);
        CHECK_ARRAY();
    }
}

TEST(old_data_under_a_blank_page_of_the_image_is_not_missed)
{
    RIG(DF081A);
    random_fill(rig.image, rig.size);
    memset(rig.image + 0x40100, 0xFF, 0x300);
    rig_scribble(0x40280, 4);
    CHECK_OK(rig_write(0, rig.size));
    CHECK_ARRAY();
}

TEST(a_plan_reports_the_work_and_changes_nothing)
{
    const struct fg_segment segment = {0x800, 0x10000, NULL};
    struct fg_write_report plan;
    uint64_t start_ns;

    RIG(DF081A);
    rig_scribble(0, rig.size);
    CHECK_OK(fg_write_plan(&rig.chip, &(struct fg_target){&segment, 1}, &plan, &error));
    CHECK_EQUAL(rig.counts->programs + rig.counts->erases, 0);
    start_ns = rig_now_ns();
    CHECK_OK(rig_write(segment.start, segment.length));
    CHECK(!memcmp(plan.erases, rig.report.erases, sizeof(plan.erases)));
    CHECK_EQUAL(plan.pages_programmed, rig.report.pages_programmed);
    CHECK_EQUAL(plan.bytes_kept, 0x1000);
    CHECK(llabs((long long)(rig_now_ns() - start_ns) / 1000 - (long long)plan.estimate_us) <
          (long long)plan.estimate_us / 8);
}

TEST(the_wait_for_a_page_is_learnt_from_the_chip)
{
    static const uint32_t percents[] = {40, 100, 250};

    for (size_t i = 0; i < FG_COUNT(percents); i++) {
        uint64_t limit_ns = UINT64_C(4096) * percents[i] * 10000 + 560 * FG_NS_PER_MS;
        uint64_t start_ns;

        RIG(DF081A);
        rig.faults->time_percent = percents[i];
        start_ns = rig_now_ns();
        CHECK_OK(rig_write_random(0, rig.size));
        CHECK_THAT(rig_now_ns() - start_ns < limit_ns * 1.08, "%u%%: %g of the limit", percents[i],
                   (double)(rig_now_ns() - start_ns) / (double)limit_ns);
    }
}

TEST(verify_says_where_the_differences_lie)
{
    struct fg_segment segment = {0, 0x40000};
    struct fg_differences differences;

    RIG(DF021);
    segment.data = rig.image;
    rig.image[0x1F3A0] = 0x5A;
    rig.image[0x30001] = rig.image[0x31FFF] = 0;
    CHECK_FAILS(fg_verify(&rig.chip, &(struct fg_target){&segment, 1}, &differences, &error),
                FG_VERIFY_MISMATCH, "0x01F3A0: expected 5A, read FF");
    CHECK_EQUAL(differences.bytes, 3);
    CHECK_TEXT(fg_ranges_format(&differences.ranges).text, "0x01F000-0x01FFFF, 0x030000-0x031FFF");
}

TEST(read_and_blank_check_take_any_range)
{
    RIG(FF041A, .lanes = 4);
    rig_scribble(0x1003, 9000);
    CHECK_OK(fg_read_bytes(&rig.chip, (struct fg_range){0x1001, 9005}, rig.image, &error));
    CHECK(!memcmp(rig.image, rig.expected + 0x1001, 9005));
    CHECK_OK(fg_blank_check(&rig.chip, (struct fg_range){1, 0x1002}, &error));
    CHECK_FAILS(fg_blank_check(&rig.chip, (struct fg_range){1, 0x1003}, &error), FG_NOT_BLANK,
                "0x001003");
    CHECK_FAILS(fg_blank_check(&rig.chip, (struct fg_range){0x7FFFF, 2}, &error), FG_DOES_NOT_FIT,
                "524288 bytes");
}

TEST(wide_lanes_are_used_and_qe_is_put_back_as_found)
{
    for (int is_set = 0; is_set < 2; is_set++) {
        RIG(FF041A, .lanes = 4);
        if (is_set)
            rig_command("31 02");
        CHECK_OK(rig_write_random(0, 0x2000));
        CHECK(rig.counts->wide_frames > 32);
        CHECK_TEXT(rig_send("35", 1), is_set ? "02" : "00");
        rig_power_cycle();
        CHECK_TEXT(rig_send("35", 1), is_set ? "02" : "00");
    }
}
