/* A program can disturb any byte, so the whole target is read after the last one. */
#include "flash/writer.h"

/* The next run of pages from `at` on that wait for their read-back. Its length may be 0. */
static struct fg_range next_unverified(const struct fg_writer *writer, uint32_t at)
{
    const uint32_t size = writer->chip->part.size;
    uint32_t length = 0;
    uint32_t most;

    while (at < size && !(*fg_writer_flags(writer, at) & FG_PAGE_UNVERIFIED))
        at += FG_PAGE;
    most = FG_MIN(writer->chip->bus->max_rx, fg_array_read_reach(at));
    while (at + length < size && length < most &&
           (*fg_writer_flags(writer, at + length) & FG_PAGE_UNVERIFIED))
        length += FG_PAGE;
    return (struct fg_range){at, length};
}

bool fg_read_back_shows_old_data(const struct fg_writer *writer, uint32_t address,
                                 const uint8_t *actual)
{
    uint8_t expected[FG_PAGE];
    uint8_t extra_zeros = 0;

    if ((*fg_writer_flags(writer, address) & (FG_PAGE_GUESSED_BLANK | FG_PAGE_ERASED)) !=
        FG_PAGE_GUESSED_BLANK)
        return false;
    fg_target_overlay(writer->target, address, expected, FG_PAGE);
    for (size_t i = 0; i < FG_PAGE; i++) {
        if (actual[i] & ~expected[i])
            return false;
        extra_zeros |= expected[i] & ~actual[i];
    }
    return extra_zeros;
}

/* A mismatch that a guess explains is no failure: it sets `has_guessed_wrong`. */
static bool check(struct fg_writer *writer, struct fg_range range, const uint8_t *actual,
                  struct fg_error *error)
{
    for (uint32_t at = range.start; at < fg_range_end(range); at += FG_PAGE, actual += FG_PAGE) {
        const bool is_guessed_right = !(*fg_writer_flags(writer, at) &
                                        (FG_PAGE_KNOWN | FG_PAGE_ERASED | FG_PAGE_GUESSED_BLANK));
        uint8_t expected[FG_PAGE];

        memcpy(expected, actual, FG_PAGE);
        fg_target_overlay(writer->target, at, expected, FG_PAGE);
        if (!fg_array_compare(&writer->chip->secret, at, expected, actual, FG_PAGE, error)) {
            if (!is_guessed_right && !fg_read_back_shows_old_data(writer, at, actual))
                return false;
            writer->has_guessed_wrong = true;
            writer->report->was_repaired |= !is_guessed_right;
        }
        fg_survey_classify(writer, at, actual);
    }
    return true;
}

bool fg_read_back(struct fg_writer *writer, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    const uint32_t total = writer->total_bytes;
    uint8_t bytes[FG_OP_MAX_RX];
    struct fg_range range = {0};
    uint32_t left = 0;

    for (uint32_t at = 0; at < chip->part.size; at += FG_PAGE)
        left += *fg_writer_flags(writer, at) & FG_PAGE_UNVERIFIED ? FG_PAGE : 0;
    fg_chip_enter(chip, FG_PHASE_VERIFY);
    for (; (range = next_unverified(writer, fg_range_end(range))).length; left -= range.length) {
        fg_chip_report(chip, total - FG_MIN(left, total), total,
                       fg_array_read_ns(chip, left) / FG_NS_PER_US);
        if (!fg_chip_go_on(chip, error) ||
            !fg_array_read(chip, range.start, bytes, range.length, error) ||
            !check(writer, range, bytes, error))
            return false;
    }
    return true;
}
