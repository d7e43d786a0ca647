/*
 * A page that was read back early can be spoilt later, if two addresses lead to the same cells: a
 * broken address line, or a smaller die behind a larger ID. Such a fault joins every pair of
 * addresses at its distance, so one pair whose target bytes differ is enough to show it: both
 * cannot read right. A sample of each block also catches an erase that went astray.
 */
#include "flash/writer.h"

struct aliasing {
    struct fg_writer *writer;
    struct fg_samples samples;
};

static bool flush(struct aliasing *check, struct fg_error *error)
{
    struct fg_samples *samples = &check->samples;

    if (!fg_samples_read(check->writer->chip, samples, error))
        return false;
    for (size_t i = 0; i < samples->count; i++) {
        uint8_t expected[FG_SAMPLE_LENGTH];

        memcpy(expected, samples->bytes[i], sizeof(expected));
        fg_target_overlay(check->writer->target, samples->addresses[i], expected, sizeof(expected));
        if (!fg_array_compare(&check->writer->chip->secret, samples->addresses[i], expected,
                              samples->bytes[i], sizeof(expected), error)) {
            fg_error_append(error, ". It read right before: the chip may be smaller than its ID "
                                   "says, or have a broken address line");
            return false;
        }
    }
    samples->count = 0;
    return true;
}

static bool look_at(struct aliasing *check, uint32_t address, struct fg_error *error)
{
    check->samples.addresses[check->samples.count++] = address - address % FG_SAMPLE_LENGTH;
    return check->samples.count < FG_SAMPLE_BATCH || flush(check, error);
}

/* The first offset at which the target gives the two pages different bytes, or FG_PAGE. */
static size_t find_contrast(const struct fg_target *target, uint32_t a, uint32_t b)
{
    uint8_t over_b[FG_PAGE] = {0};
    uint8_t over_a[FG_PAGE] = {0};

    /* Where only one page has a byte, the order of the two overlays makes no difference. */
    fg_target_overlay(target, b, over_b, FG_PAGE);
    fg_target_overlay(target, a, over_b, FG_PAGE);
    fg_target_overlay(target, a, over_a, FG_PAGE);
    fg_target_overlay(target, b, over_a, FG_PAGE);
    return fg_bytes_differ_at(over_a, over_b, FG_PAGE);
}

static bool is_target(const struct aliasing *check, uint32_t address)
{
    return *fg_writer_flags(check->writer, address) & FG_PAGE_TARGET;
}

/* Looks at two pages if they make a telling pair, and then sets `is_done`. */
static bool try_pair(struct aliasing *check, uint32_t a, uint32_t b, bool *is_done,
                     struct fg_error *error)
{
    uint32_t at = (uint32_t)find_contrast(check->writer->target, a, b);

    *is_done = at < FG_PAGE;
    return !*is_done || (look_at(check, a + at, error) && look_at(check, b + at, error));
}

static bool check_address_line(struct aliasing *check, uint32_t line, struct fg_error *error)
{
    bool is_done = false;

    for (uint32_t at = 0; !is_done && at + line < check->writer->chip->part.size; at += FG_PAGE)
        if (!(at & line) && is_target(check, at) && is_target(check, at + line) &&
            !try_pair(check, at, at + line, &is_done, error))
            return false;
    return true;
}

static bool check_die_size(struct aliasing *check, uint32_t die, struct fg_error *error)
{
    const uint32_t size = check->writer->chip->part.size;
    bool is_done = false;

    for (uint32_t offset = 0; !is_done && offset < die; offset += FG_PAGE) {
        uint32_t earlier = size;

        for (uint32_t at = offset; !is_done && at < size; at += die) {
            if (!is_target(check, at))
                continue;
            if (earlier != size && !try_pair(check, earlier, at, &is_done, error))
                return false;
            earlier = at;
        }
    }
    return true;
}

bool fg_aliasing_check(struct fg_writer *writer, struct fg_error *error)
{
    const uint32_t size = writer->chip->part.size;
    struct aliasing check = {.writer = writer};

    fg_chip_enter(writer->chip, FG_PHASE_VERIFY);
    for (uint32_t distance = FG_PAGE; distance < size; distance *= 2)
        if (!check_address_line(&check, distance, error) ||
            !check_die_size(&check, distance, error))
            return false;
    for (uint32_t at = 0; at < size; at += writer->block)
        if (fg_target_touches(writer->target, (struct fg_range){at, writer->block}) &&
            !look_at(&check, fg_sample_address(writer, at), error))
            return false;
    return flush(&check, error);
}
