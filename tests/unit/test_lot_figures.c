#include "check.h"
#include "common/percent.h"
#include "station/lot_serials.h"

TEST(a_percentage_is_the_nearest_tenth_but_hides_no_failure_and_no_pass)
{
    static const uint32_t rows[][3] = {
        {2, 3, 667},   {1, 3, 333},  {1, 16, 63}, {9999, 10000, 999},
        {1, 10000, 1}, {7, 7, 1000}, {0, 7, 0},   {UINT32_MAX - 1, UINT32_MAX, 999},
    };

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        check_context("row %zu", i);
        CHECK_EQUAL(percent_of(rows[i][0], rows[i][1]) * 10 + 0.5, rows[i][2]);
    }
}

TEST(serials_become_ranges_that_hide_no_gap)
{
    static const char *const rows[][2] = {
        {"FG-0011 FG-0009 FG-0010 FG-0013", "FG-0009..FG-0011 FG-0013..FG-0013 "},
        {"99 100 101 9 10", "9..10 99..101 "},
        {"0E 0F 10 12 19 20", "0E..10 12..12 19..19 20..20 "},
        {"02:00:FE 02:00:FF 02:01:00", "02:00:FE..02:01:00 "},
        {"02:F8 02:FC 03:00 03:04 03:0C", "02:F8..03:04 03:0C..03:0C "},
        {"09-X1 10-X1 11-X1 11-X2", "09-X1..11-X1 11-X2..11-X2 "},
        {"0131-8 0131-9 0201-10", "0131-8..0131-9 0201-10..0201-10 "},
        {"15 25", "15..15 25..25 "},
        {"19 109 110", "19..19 109..110 "},
        {"pear fig 7 7", "7..7 7..7 fig..fig pear..pear "},
        {"9999999999999999999999998 9999999999999999999999999",
         "9999999999999999999999998..9999999999999999999999999 "},
    };

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        AUTO_TEXTS serials = texts_split(rows[i][0], " ");
        AUTO_BUFFER found = {0};
        AUTO(lot_summary, summary);

        lot_serials_add_ranges(&summary, 0, &serials);
        LIST_EACH(range, &summary.serial_ranges)
            buffer_printf(&found, "%s..%s ", range->first, range->last);
        CHECK_TEXT(found.bytes, rows[i][1]);
    }
}

TEST(too_many_ranges_are_joined_and_still_add_up)
{
    AUTO_TEXTS serials = {0};
    AUTO(lot_summary, summary);
    uint32_t chips = 0;
    uint32_t runs = 0;

    for (unsigned number = 0; number < 10000; number++)
        if (number % 5)
            *LIST_ADD(&serials) = xprintf("SN%05u", number);
    lot_serials_add_ranges(&summary, 0, &serials);
    LIST_EACH(range, &summary.serial_ranges) {
        chips += range->count;
        runs += range->gaps + 1;
    }
    CHECK_EQUAL(summary.serial_ranges.count, 500);
    CHECK_EQUAL(chips, 8000);
    CHECK_EQUAL(runs, 2000);
}
