/* The bytes that an erase takes with it, and that the target does not replace. */
#include "flash/writer.h"

#include <zlib.h>

/* A bit that flickers reads alike twice as often as not. */
#define READS_IN_DOUBT 24

struct page {
    struct fg_kept_page kept; /* FF where the target has bytes */
    bool is_target[FG_PAGE];
    uint32_t count; /* of the other bytes */
};

/* The target's bytes are those that come out alike over zeros and over ones. */
static void start_page(const struct fg_writer *writer, uint32_t address, struct page *page)
{
    uint8_t zeros[FG_PAGE] = {0};
    uint8_t ones[FG_PAGE];

    page->kept.address = address;
    page->count = FG_PAGE - fg_target_overlay(writer->target, address, zeros, FG_PAGE);
    if (!page->count)
        return;
    memset(ones, 0xFF, FG_PAGE);
    fg_target_overlay(writer->target, address, ones, FG_PAGE);
    for (size_t i = 0; i < FG_PAGE; i++)
        page->is_target[i] = zeros[i] == ones[i];
}

/* Reads once, and on one lane: nothing else vouches for these bytes. */
static bool read_sum(struct fg_writer *writer, struct page *page, uint32_t *sum,
                     struct fg_error *error)
{
    bool ok;

    writer->chip->is_narrow = true;
    ok = fg_array_read(writer->chip, page->kept.address, page->kept.bytes, FG_PAGE, error);
    writer->chip->is_narrow = false;
    if (!ok)
        return false;
    for (size_t i = 0; i < FG_PAGE; i++)
        if (page->is_target[i])
            page->kept.bytes[i] = 0xFF;
    *sum = (uint32_t)crc32(0, page->kept.bytes, FG_PAGE);
    return true;
}

/* Each read must agree with the first that this write made of the page. */
static bool read_page(struct fg_writer *writer, uint32_t address, int times, struct page *page,
                      struct fg_error *error)
{
    uint16_t *flags = fg_writer_flags(writer, address);
    uint32_t *first = &writer->sums[address / FG_PAGE];
    uint32_t sum;

    start_page(writer, address, page);
    while (page->count && times--) {
        if (!read_sum(writer, page, &sum, error))
            return false;
        if (!(*flags & FG_PAGE_SUMMED))
            *first = sum;
        *flags |= FG_PAGE_SUMMED;
        if (sum != *first)
            return fg_fail(error, FG_UNSTEADY_READ,
                           "the bytes beside the image in the page at " FG_ADDR
                           " do not read steadily, so they cannot be kept: reseat the chip, lower "
                           "clock_hz, or write or erase their whole block",
                           address);
    }
    return true;
}

static bool has_data(const struct page *page)
{
    return page->count && !fg_bytes_are(page->kept.bytes, FG_PAGE, 0xFF);
}

/* Blank bytes go in too, since an erase that is cut short can leave anything in them. */
static bool journal_page(struct fg_writer *writer, uint32_t address, struct fg_error *error)
{
    const struct fg_journal *journal = &writer->chip->journal;
    const bool may_flicker =
        writer->target->forces_erase ||
        fg_doubts_touch(&writer->chip->doubts, (struct fg_range){address, FG_PAGE});
    struct page page;

    if (!read_page(writer, address, may_flicker ? READS_IN_DOUBT : 2, &page, error))
        return false;
    if (has_data(&page))
        *fg_writer_flags(writer, address) |= FG_PAGE_DATA;
    for (uint32_t at = 0, end = 0; journal->add && page.count && at < FG_PAGE; at = end) {
        while (end < FG_PAGE && page.is_target[end] == page.is_target[at])
            end++;
        if (!page.is_target[at] &&
            !journal->add(journal->context, address + at, page.kept.bytes + at, end - at, error))
            return false;
    }
    return true;
}

bool fg_kept_journal(struct fg_writer *writer, struct fg_range range, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    struct fg_range extent;

    fg_chip_enter(chip, FG_PHASE_SURVEY);
    for (uint32_t start = range.start; start < fg_range_end(range); start = fg_range_end(extent)) {
        extent = fg_writer_extent(writer, start);
        for (uint32_t at = start; fg_writer_erase(writer, start) && at < fg_range_end(extent);
             at += FG_PAGE)
            if (!fg_chip_go_on(chip, error) || !journal_page(writer, at, error))
                return false;
    }
    return fg_chip_commit(chip, &writer->at_worst, error);
}

/* The bytes may be secret, and realloc would leave a copy. */
static bool make_room(struct fg_writer *writer, struct fg_error *error)
{
    const size_t size = writer->kept_room * sizeof(*writer->kept);
    struct fg_kept_page *grown = calloc(2 * writer->kept_room + 1, sizeof(*grown));

    if (!grown)
        return fg_fail_memory(error);
    if (size) {
        memcpy(grown, writer->kept, size);
        explicit_bzero(writer->kept, size);
    }
    free(writer->kept);
    writer->kept = grown;
    writer->kept_room = 2 * writer->kept_room + 1;
    return true;
}

bool fg_kept_hold(struct fg_writer *writer, struct fg_range extent, struct fg_error *error)
{
    for (uint32_t at = extent.start; at < fg_range_end(extent); at += FG_PAGE) {
        struct page page = {0};

        if ((*fg_writer_flags(writer, at) & FG_PAGE_DATA) &&
            !read_page(writer, at, 1, &page, error))
            return false;
        if (!has_data(&page))
            continue;
        if (writer->kept_count == writer->kept_room && !make_room(writer, error))
            return false;
        writer->kept[writer->kept_count++] = page.kept;
        writer->report->bytes_kept += page.count;
    }
    return true;
}

void fg_kept_render(const struct fg_writer *writer, uint32_t address, uint8_t *bytes)
{
    memset(bytes, 0xFF, FG_PAGE);
    for (size_t i = 0; i < writer->kept_count; i++)
        if (writer->kept[i].address == address)
            memcpy(bytes, writer->kept[i].bytes, FG_PAGE);
    fg_target_overlay(writer->target, address, bytes, FG_PAGE);
}

bool fg_kept_release(struct fg_writer *writer, struct fg_error *error)
{
    for (size_t i = 0; i < writer->kept_count; i++) {
        const struct fg_kept_page *kept = &writer->kept[i];
        struct page page;
        uint32_t sum;

        fg_chip_enter(writer->chip, FG_PHASE_VERIFY);
        start_page(writer, kept->address, &page);
        if (!read_sum(writer, &page, &sum, error) ||
            !fg_array_compare(&writer->chip->secret, kept->address, kept->bytes, page.kept.bytes,
                              FG_PAGE, error))
            return false;
    }
    writer->kept_count = 0;
    return true;
}

bool fg_kept_check(struct fg_writer *writer, struct fg_error *error)
{
    for (uint32_t at = 0; at < writer->chip->part.size; at += FG_PAGE) {
        struct page page;
        uint32_t sum;

        if (!(*fg_writer_flags(writer, at) & FG_PAGE_SUMMED))
            continue;
        start_page(writer, at, &page);
        if (!read_sum(writer, &page, &sum, error))
            return false;
        if (sum != writer->sums[at / FG_PAGE])
            return fg_fail(error, FG_VERIFY_MISMATCH,
                           "the page at " FG_ADDR
                           " does not hold the bytes that were expected beside the image",
                           at);
    }
    return true;
}
