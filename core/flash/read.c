#include "flash/read.h"

#include "flash/array.h"

#define MOST_DIFFERENCES 64
#define DIFFERENCE_GRAIN (4 * FG_KIB)

uint64_t fg_read_estimate_us(const struct fg_chip *chip, uint32_t length)
{
    return fg_array_read_ns(chip, length) / FG_NS_PER_US;
}

static bool read_range(struct fg_chip *chip, struct fg_range range, fg_sink *sink, void *context,
                       struct fg_error *error)
{
    uint8_t bytes[FG_OP_MAX_RX];

    for (uint32_t done = 0, length; done < range.length; done += length) {
        length = FG_MIN(range.length - done, chip->bus->max_rx);
        fg_chip_report(chip, done, range.length,
                       2 * fg_read_estimate_us(chip, range.length - done));
        if (!fg_chip_go_on(chip, error) ||
            !fg_array_read_steady(chip, range.start + done, bytes, length, error) ||
            !sink(context, bytes, length, error))
            return false;
    }
    fg_chip_report(chip, range.length, range.length, 0);
    return true;
}

bool fg_read(struct fg_chip *chip, struct fg_range range, fg_sink *sink, void *context,
             struct fg_error *error)
{
    bool ok;

    if (!fg_part_check_fit(&chip->part, range.start, range.length, error))
        return false;
    fg_chip_enter(chip, FG_PHASE_READ);
    ok = fg_array_begin(chip, error) && read_range(chip, range, sink, context, error);
    return fg_chip_conclude(chip, fg_array_end(chip, ok, error), error);
}

static bool copy_out(void *context, const uint8_t *bytes, size_t length,
                     FG_UNUSED struct fg_error *error)
{
    uint8_t **at = context;

    memcpy(*at, bytes, length);
    *at += length;
    return true;
}

bool fg_read_bytes(struct fg_chip *chip, struct fg_range range, uint8_t *bytes,
                   struct fg_error *error)
{
    return fg_read(chip, range, copy_out, &bytes, error);
}

bool fg_read_mark(struct fg_chip *chip, struct fg_range range, uint8_t *bytes,
                  struct fg_error *error)
{
    return fg_array_read_steady(chip, range.start, bytes, range.length, error);
}

bool fg_recognise(struct fg_chip *chip, struct fg_range range, const uint8_t *bytes,
                  struct fg_error *error)
{
    uint8_t actual[FG_PAGE];

    return fg_array_read(chip, range.start, actual, range.length, error) &&
           (memcmp(actual, bytes, range.length) == 0 ||
            fg_fail(error, FG_CHIP_CHANGED,
                    "the chip no longer holds what it did a moment ago: it was swapped, or its "
                    "contact is poor"));
}

static void note_difference(void *context, uint32_t address, FG_UNUSED uint8_t expected,
                            FG_UNUSED uint8_t actual)
{
    struct fg_differences *differences = context;
    struct fg_ranges *ranges = &differences->ranges;
    const uint32_t start = address / DIFFERENCE_GRAIN * DIFFERENCE_GRAIN;
    struct fg_range *last = &ranges->items[ranges->count ? ranges->count - 1 : 0];

    differences->bytes++;
    if (ranges->count && (fg_range_end(*last) >= start || ranges->count == MOST_DIFFERENCES))
        last->length = start + DIFFERENCE_GRAIN - last->start;
    else
        ranges->items[ranges->count++] = (struct fg_range){start, DIFFERENCE_GRAIN};
}

struct comparer {
    fg_on_difference *note; /* NULL stops at the first */
    void *context;
    bool must_be_steady;
};

static bool reads_again(struct fg_chip *chip, uint32_t address, const uint8_t *bytes,
                        uint32_t length, struct fg_error *error)
{
    uint8_t again[FG_OP_MAX_RX];

    return fg_array_read(chip, address, again, length, error) &&
           (memcmp(again, bytes, length) == 0 ||
            fg_fail(error, FG_UNSTEADY_READ,
                    "two reads near " FG_ADDR " differ: reseat the chip, or lower clock_hz",
                    address));
}

static bool compare_target(struct fg_chip *chip, const struct fg_target *target,
                           struct comparer comparer, struct fg_error *error)
{
    uint8_t actual[FG_OP_MAX_RX];
    uint8_t expected[FG_OP_MAX_RX];
    uint32_t total = fg_target_bytes(target);
    uint32_t done = 0;
    struct fg_error later;
    bool is_same = true;

    for (size_t i = 0; i < target->count; i++) {
        uint32_t end = target->segments[i].start + target->segments[i].length;

        for (uint32_t at = target->segments[i].start, length; at < end; at += length) {
            length = FG_MIN(end - at, chip->bus->max_rx);
            fg_chip_report(chip, done, total, fg_read_estimate_us(chip, total - done));
            if (!fg_chip_go_on(chip, error) || !fg_array_read(chip, at, actual, length, error))
                return false;
            done += fg_target_overlay(target, at, expected, length);
            if (fg_array_compare(&chip->secret, at, expected, actual, length,
                                 is_same ? error : &later))
                continue;
            if (!comparer.note ||
                (comparer.must_be_steady && !reads_again(chip, at, actual, length, error)))
                return false;
            is_same = false;
            for (uint32_t byte = 0; byte < length; byte++)
                if (expected[byte] != actual[byte])
                    comparer.note(comparer.context, at + byte, expected[byte], actual[byte]);
        }
    }
    fg_chip_report(chip, total, total, 0);
    return is_same;
}

static bool compare(struct fg_chip *chip, const struct fg_target *target, struct comparer comparer,
                    struct fg_error *error)
{
    bool ok;

    if (!fg_target_check_fit(target, &chip->part, error))
        return false;
    fg_chip_enter(chip, FG_PHASE_VERIFY);
    ok = fg_array_begin(chip, error) && compare_target(chip, target, comparer, error);
    ok = fg_chip_conclude(chip, fg_array_end(chip, ok, error), error);
    for (const struct fg_segment *each = target->segments;
         ok && each < target->segments + target->count; each++)
        ok = fg_doubts_check(&chip->doubts, (struct fg_range){each->start, each->length}, error);
    return ok;
}

bool fg_verify(struct fg_chip *chip, const struct fg_target *target,
               struct fg_differences *differences, struct fg_error *error)
{
    if (differences)
        *differences = (struct fg_differences){0};
    return compare(chip, target,
                   (struct comparer){differences ? note_difference : NULL, differences}, error);
}

bool fg_compare(struct fg_chip *chip, const struct fg_target *target, fg_on_difference *note,
                void *context, struct fg_error *error)
{
    return compare(chip, target, (struct comparer){note, context, true}, error);
}

bool fg_blank_check(struct fg_chip *chip, struct fg_range range, struct fg_error *error)
{
    const struct fg_segment erased = {range.start, range.length, NULL};

    if (fg_verify(chip, &(struct fg_target){&erased, 1}, NULL, error))
        return true;
    if (error->reason == FG_VERIFY_MISMATCH)
        error->reason = FG_NOT_BLANK;
    return false;
}
