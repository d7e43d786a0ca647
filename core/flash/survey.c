/*
 * What does the chip hold now? A sample of each block sorts it into different, blank and the same.
 * The last two are guesses, which the read-back tests. What no sample can tell is read.
 */
#include "flash/protect.h"
#include "flash/writer.h"

#define SAMPLE_LENGTH 16
#define SAMPLE_BATCH 30
/* Below this, reading everything costs too little to be worth a guess. */
#define GUESS_FROM_BYTES (64 * FG_KIB)
/* A block is guessed blank only if all the blocks in this span around it sample as blank. */
#define GUESS_SPAN (64 * FG_KIB)

#define DECIDED (FG_PAGE_KNOWN | FG_PAGE_DIRTY | FG_PAGE_UNVERIFIED)

static void mark_target(struct fg_writer *writer)
{
    uint8_t bytes[FG_PAGE];

    for (uint32_t at = 0; at < writer->chip->part.size; at += FG_PAGE) {
        uint16_t flags = 0;

        memset(bytes, 0xFF, FG_PAGE);
        if (fg_target_overlay(writer->target, at, bytes, FG_PAGE))
            flags = FG_PAGE_TARGET | (fg_bytes_are(bytes, FG_PAGE, 0xFF) ? 0 : FG_PAGE_DATA);
        *fg_writer_flags(writer, at) = flags;
    }
}

static void mark_block(struct fg_writer *writer, uint32_t address, uint16_t marks)
{
    uint32_t block = address - address % writer->block;

    for (uint32_t at = block; at < block + writer->block; at += FG_PAGE) {
        uint16_t *flags = fg_writer_flags(writer, at);

        if (*flags & FG_PAGE_TARGET)
            *flags |= marks;
        if ((marks & FG_PAGE_GUESSED_BLANK) && (*flags & FG_PAGE_DATA))
            *flags |= FG_PAGE_PROGRAM;
    }
}

/* The datasheets allow programming only into erased bytes, even where bits would only clear. */
void fg_survey_classify(struct fg_writer *writer, uint32_t address, const uint8_t *actual)
{
    uint16_t *flags = fg_writer_flags(writer, address);
    uint8_t wanted[FG_PAGE];
    size_t first;
    size_t end = FG_PAGE;

    memcpy(wanted, actual, FG_PAGE);
    fg_target_overlay(writer->target, address, wanted, FG_PAGE);
    *flags = (*flags & (FG_PAGE_TARGET | FG_PAGE_SUMMED)) | FG_PAGE_KNOWN |
             (fg_bytes_are(wanted, FG_PAGE, 0xFF) ? 0 : FG_PAGE_DATA);
    first = fg_bytes_differ_at(wanted, actual, FG_PAGE);
    if (first == FG_PAGE)
        return;
    while (wanted[end - 1] == actual[end - 1])
        end--;
    if (!fg_bytes_are(actual + first, end - first, 0xFF))
        *flags |= FG_PAGE_DIRTY;
    else
        *flags |= FG_PAGE_PROGRAM | (fg_bytes_are(actual, FG_PAGE, 0xFF) ? 0 : FG_PAGE_PATCH);
}

/* Reads and classifies the pages of a range whose flags, under `mask`, equal `value`. */
static bool read_pages(struct fg_writer *writer, struct fg_range range, uint16_t mask,
                       uint16_t value, bool *has_read, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    uint32_t total = writer->total_bytes;
    uint8_t bytes[FG_OP_MAX_RX];

    for (uint32_t at = range.start; at < fg_range_end(range);) {
        uint32_t length = 0;

        while (at + length < fg_range_end(range) && length < chip->bus->max_rx &&
               (*fg_writer_flags(writer, at + length) & mask) == value)
            length += FG_PAGE;
        if (!length) {
            at += FG_PAGE;
            continue;
        }
        *has_read = true;
        if (!fg_chip_go_on(chip, error) || !fg_array_read(chip, at, bytes, length, error))
            return false;
        for (uint32_t done = 0; done < length; done += FG_PAGE)
            fg_survey_classify(writer, at + done, bytes + done);
        at += length;
        writer->done_bytes = FG_MIN(writer->done_bytes + length, total);
        fg_chip_report(chip, writer->done_bytes, total,
                       fg_array_read_ns(chip, total - writer->done_bytes) / FG_NS_PER_US);
    }
    return true;
}

static bool check_fixed_page(const struct fg_writer *writer, uint32_t address,
                             struct fg_error *error)
{
    uint8_t actual[FG_PAGE];
    uint8_t wanted[FG_PAGE];
    size_t at;

    if (!(*fg_writer_flags(writer, address) & (FG_PAGE_DIRTY | FG_PAGE_PROGRAM)))
        return true;
    if (!fg_array_read(writer->chip, address, actual, FG_PAGE, error))
        return false;
    memcpy(wanted, actual, FG_PAGE);
    fg_target_overlay(writer->target, address, wanted, FG_PAGE);
    at = fg_bytes_differ_at(wanted, actual, FG_PAGE);
    if (at == FG_PAGE)
        return fg_fail(error, FG_UNSTEADY_READ,
                       "two reads at " FG_ADDR " differ: reseat the chip, or lower clock_hz",
                       address);
    return fg_protection_refuse_change(&writer->found, address + (uint32_t)at, error);
}

/* How such a block reads says nothing, so it is not read. */
static bool mark_doubted(struct fg_writer *writer, struct fg_error *error)
{
    const struct fg_chip *chip = writer->chip;

    for (struct fg_range block = {0, writer->block}; block.start < chip->part.size;
         block.start += block.length) {
        if ((!writer->target->forces_erase && !fg_doubts_touch(&chip->doubts, block)) ||
            !fg_target_touches(writer->target, block))
            continue;
        if (fg_ranges_overlap(&writer->fixed, block))
            return fg_protection_refuse_change(&writer->found, block.start, error) ||
                   fg_fail_in(error, writer->target->forces_erase
                                         ? "with forceErase"
                                         : "a block is in doubt, and must be erased again");
        mark_block(writer, block.start, FG_PAGE_DIRTY);
    }
    return true;
}

bool fg_survey_fixed(struct fg_writer *writer, struct fg_error *error)
{
    bool has_read;

    mark_target(writer);
    if (!mark_doubted(writer, error))
        return false;
    FG_RANGES_EACH(range, &writer->fixed) {
        if (!read_pages(writer, *range, FG_PAGE_TARGET | FG_PAGE_KNOWN, FG_PAGE_TARGET, &has_read,
                        error))
            return false;
        for (uint32_t at = range->start; at < fg_range_end(*range); at += FG_PAGE)
            if (!check_fixed_page(writer, at, error))
                return false;
    }
    return true;
}

/* Short reads at scattered addresses, many to a message. */
struct samples {
    uint32_t addresses[SAMPLE_BATCH];
    uint8_t bytes[SAMPLE_BATCH][SAMPLE_LENGTH];
    size_t count;
};

static bool read_samples(struct fg_chip *chip, struct samples *samples, struct fg_error *error)
{
    struct fg_op ops[SAMPLE_BATCH + 1];
    uint8_t id[3];

    for (size_t i = 0; i < samples->count; i++)
        ops[i] = fg_array_read_op(chip, samples->addresses[i], samples->bytes[i], SAMPLE_LENGTH);
    ops[samples->count] = fg_chip_presence_op(id);
    return fg_chip_run(chip, ops, samples->count + 1, error) &&
           fg_chip_check_presence(chip, id, error);
}

/* A place in a block where a sample says most: where the target has data, if anywhere. */
static uint32_t sample_address(const struct fg_writer *writer, uint32_t block)
{
    /* The start moves from block to block, so that a repeating layout cannot hide from it. */
    uint32_t start = block / writer->block * 37 * SAMPLE_LENGTH;
    uint32_t fallback = block;

    for (uint32_t step = 0; step < writer->block; step += SAMPLE_LENGTH) {
        uint32_t at = block + (start + step) % writer->block;
        uint8_t bytes[SAMPLE_LENGTH];

        memset(bytes, 0xFF, sizeof(bytes));
        if (fg_target_overlay(writer->target, at, bytes, sizeof(bytes)))
            fallback = at;
        if (!fg_bytes_are(bytes, sizeof(bytes), 0xFF))
            return at;
    }
    return fallback;
}

/* Only a block that the target covers whole may be guessed at: nothing in it is to be kept. */
static bool may_sample(const struct fg_writer *writer, uint32_t block)
{
    uint8_t bytes[FG_PAGE];

    for (uint32_t at = block; at < block + writer->block; at += FG_PAGE)
        if ((*fg_writer_flags(writer, at) & (FG_PAGE_TARGET | DECIDED)) != FG_PAGE_TARGET ||
            fg_target_overlay(writer->target, at, bytes, FG_PAGE) != FG_PAGE)
            return false;
    return true;
}

static bool sample_span(struct fg_writer *writer, struct fg_range span, struct fg_error *error)
{
    struct samples samples = {0};
    bool has_data[SAMPLE_BATCH];
    bool is_blank = true;

    for (uint32_t at = span.start; at < fg_range_end(span); at += writer->block)
        if (may_sample(writer, at))
            samples.addresses[samples.count++] = sample_address(writer, at);
    if (samples.count && !read_samples(writer->chip, &samples, error))
        return false;

    for (size_t i = 0; i < samples.count; i++) {
        const uint8_t *actual = samples.bytes[i];
        uint8_t wanted[SAMPLE_LENGTH];
        bool is_dirty = false;

        fg_target_overlay(writer->target, samples.addresses[i], wanted, sizeof(wanted));
        has_data[i] = !fg_bytes_are(wanted, sizeof(wanted), 0xFF);
        is_blank &= fg_bytes_are(actual, sizeof(wanted), 0xFF);
        for (size_t at = 0; at < sizeof(wanted); at++)
            is_dirty |= actual[at] != wanted[at] && actual[at] != 0xFF;
        if (is_dirty)
            mark_block(writer, samples.addresses[i], FG_PAGE_DIRTY);
        else if (memcmp(actual, wanted, sizeof(wanted)) == 0)
            mark_block(writer, samples.addresses[i], FG_PAGE_UNVERIFIED);
    }
    for (size_t i = 0; is_blank && i < samples.count; i++)
        if (has_data[i])
            mark_block(writer, samples.addresses[i], FG_PAGE_UNVERIFIED | FG_PAGE_GUESSED_BLANK);
    return true;
}

static bool needs_work(const struct fg_writer *writer, uint32_t block)
{
    for (uint32_t at = block; at < block + writer->block; at += FG_PAGE)
        if (*fg_writer_flags(writer, at) & (FG_PAGE_DIRTY | FG_PAGE_PROGRAM))
            return true;
    return false;
}

/* A change seldom ends with a block, so one that samples as the same is read if it lies beside one.
 */
static bool read_beside_changes(struct fg_writer *writer, bool is_upward, struct fg_error *error)
{
    const uint32_t size = writer->chip->part.size;
    bool is_beside = false;
    bool has_read;

    for (uint32_t done = 0; done < size; done += writer->block) {
        const uint32_t at = is_upward ? done : size - done - writer->block;

        if (is_beside && !read_pages(writer, (struct fg_range){at, writer->block},
                                     FG_PAGE_UNVERIFIED | FG_PAGE_GUESSED_BLANK, FG_PAGE_UNVERIFIED,
                                     &has_read, error))
            return false;
        is_beside = needs_work(writer, at);
    }
    return true;
}

bool fg_survey(struct fg_writer *writer, bool may_guess, struct fg_error *error)
{
    const uint32_t size = writer->chip->part.size;
    const uint32_t span = FG_MIN(FG_MAX(GUESS_SPAN, writer->block), size);
    bool has_read;

    may_guess &= writer->total_bytes > GUESS_FROM_BYTES && span / writer->block <= SAMPLE_BATCH;
    for (uint32_t at = 0; may_guess && at < size; at += span)
        if (!sample_span(writer, (struct fg_range){at, span}, error))
            return false;
    return read_pages(writer, (struct fg_range){0, size}, FG_PAGE_TARGET | DECIDED, FG_PAGE_TARGET,
                      &has_read, error) &&
           read_beside_changes(writer, true, error) && read_beside_changes(writer, false, error);
}

bool fg_survey_plan(struct fg_writer *writer, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    const struct fg_plan_input input = {&chip->part,
                                        writer->pages,
                                        &writer->fixed,
                                        fg_array_page_ns(chip),
                                        fg_array_read_ns(chip, FG_PAGE),
                                        &chip->doubts,
                                        writer->target->forces_erase};

    for (bool has_read = true; has_read;) {
        has_read = false;
        writer->planned_ns = fg_plan(&input, writer->erases);
        for (uint32_t at = 0; at < chip->part.size; at += writer->block)
            if (fg_writer_erase(writer, at) &&
                !read_pages(writer, fg_writer_extent(writer, at), FG_PAGE_TARGET | FG_PAGE_KNOWN, 0,
                            &has_read, error))
                return false;
    }
    return true;
}
