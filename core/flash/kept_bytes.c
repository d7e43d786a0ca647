/* The bytes that an erase takes with it, and that the target does not replace. */
#include "flash/writer.h"

struct page {
    struct fg_kept_page kept; /* FF where the target has bytes */
    bool is_target[FG_PAGE];
    uint32_t count; /* of the other bytes */
};

/* A power dip clears a volatile QE bit, after which quad reads agree on FF. */
static bool read_narrow(struct fg_chip *chip, uint32_t address, uint8_t *bytes,
                        struct fg_error *error)
{
    const bool was_quad = chip->is_quad;
    bool ok;

    chip->is_quad = false;
    ok = fg_array_read_steady(chip, address, bytes, FG_PAGE, error);
    chip->is_quad = was_quad;
    return ok;
}

static bool read_page(struct fg_writer *writer, uint32_t address, struct page *page,
                      struct fg_error *error)
{
    uint8_t zeros[FG_PAGE] = {0};
    uint8_t ones[FG_PAGE];

    page->kept.address = address;
    page->count = FG_PAGE - fg_target_overlay(writer->target, address, zeros, FG_PAGE);
    if (!page->count)
        return true;
    if (!read_narrow(writer->chip, address, page->kept.bytes, error))
        return false;
    /* The target's bytes are those that come out alike over zeros and over ones. */
    memset(ones, 0xFF, FG_PAGE);
    fg_target_overlay(writer->target, address, ones, FG_PAGE);
    for (size_t i = 0; i < FG_PAGE; i++) {
        page->is_target[i] = zeros[i] == ones[i];
        if (page->is_target[i])
            page->kept.bytes[i] = 0xFF;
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
    struct page page;

    if (!read_page(writer, address, &page, error))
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

bool fg_kept_journal(struct fg_writer *writer, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    struct fg_range extent;
    bool erases = false;

    fg_chip_enter(chip, FG_PHASE_SURVEY);
    for (uint32_t start = 0; start < chip->part.size; start = fg_range_end(extent)) {
        extent = fg_writer_extent(writer, start);
        if (!fg_writer_erase(writer, start))
            continue;
        erases = true;
        for (uint32_t at = start; at < fg_range_end(extent); at += FG_PAGE)
            if (!fg_chip_go_on(chip, error) || !journal_page(writer, at, error))
                return false;
    }
    /* Another chip's bytes must never be kept under this one's name. */
    return !erases || !chip->journal.commit ||
           (fg_chip_confirm(chip, error) && chip->journal.commit(chip->journal.context, error));
}

bool fg_kept_hold(struct fg_writer *writer, struct fg_range extent, struct fg_error *error)
{
    for (uint32_t at = extent.start; at < fg_range_end(extent); at += FG_PAGE) {
        struct fg_kept_page *grown;
        struct page page = {0};

        if ((*fg_writer_flags(writer, at) & FG_PAGE_DATA) && !read_page(writer, at, &page, error))
            return false;
        if (!has_data(&page))
            continue;
        grown = realloc(writer->kept, (writer->kept_count + 1) * sizeof(page.kept));
        if (!grown)
            return fg_fail_memory(error);
        writer->kept = grown;
        writer->kept[writer->kept_count++] = page.kept;
        writer->report->bytes_kept += page.count;
    }
    return true;
}
