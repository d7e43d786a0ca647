/*
 * Carrying out a plan. Each erase is followed at once by its pages, so that few bytes are at stake
 * at a time. The read-back trails the programming in the same messages, so that in a gang the bus
 * reads one chip while the others are busy.
 */
#include "flash/writer.h"

/* A page is read back only once its neighbours, which could disturb it, have been programmed. */
#define VERIFY_LAG FG_PAGE
#define MAX_TRAILING_READ (2 * FG_PAGE)

static const struct fg_kept_page *find_kept(const struct fg_writer *writer, uint32_t address)
{
    for (size_t i = 0; i < writer->kept_count; i++)
        if (writer->kept[i].address == address)
            return &writer->kept[i];
    return NULL;
}

/* What an erased or blank page is to hold. */
static void render(const struct fg_writer *writer, uint32_t address, uint8_t *bytes)
{
    const struct fg_kept_page *kept = find_kept(writer, address);

    if (kept)
        memcpy(bytes, kept->bytes, FG_PAGE);
    else
        memset(bytes, 0xFF, FG_PAGE);
    fg_target_overlay(writer->target, address, bytes, FG_PAGE);
}

/* The next run of pages below `limit` that wait for their read-back. Its length may be 0. */
static struct fg_range next_unverified(struct fg_writer *writer, uint32_t limit, uint32_t most)
{
    uint32_t length = 0;

    while (writer->verify_at < limit &&
           !(*fg_writer_flags(writer, writer->verify_at) & FG_PAGE_UNVERIFIED))
        writer->verify_at += FG_PAGE;
    while (writer->verify_at + length < limit && length < FG_MIN(most, writer->chip->bus->max_rx) &&
           (*fg_writer_flags(writer, writer->verify_at + length) & FG_PAGE_UNVERIFIED))
        length += FG_PAGE;
    return (struct fg_range){writer->verify_at, length};
}

/* Old data can only add zeros to what was programmed over it. A missing zero is a fault. */
static bool is_explained_by_old_data(const uint8_t *expected, const uint8_t *actual)
{
    for (size_t i = 0; i < FG_PAGE; i++)
        if (actual[i] & ~expected[i])
            return false;
    return true;
}

static bool is_guessed(const struct fg_writer *writer, uint32_t address)
{
    return !(*fg_writer_flags(writer, address) & (FG_PAGE_KNOWN | FG_PAGE_ERASED));
}

static bool check_read_back(struct fg_writer *writer, struct fg_range range, const uint8_t *actual,
                            struct fg_error *error)
{
    for (uint32_t at = range.start; at < fg_range_end(range); at += FG_PAGE, actual += FG_PAGE) {
        uint8_t *flags = fg_writer_flags(writer, at);
        uint8_t expected[FG_PAGE];

        if (*flags & FG_PAGE_ERASED) {
            render(writer, at, expected);
        } else {
            memcpy(expected, actual, FG_PAGE);
            fg_target_overlay(writer->target, at, expected, FG_PAGE);
        }
        if (!fg_array_compare(at, expected, actual, FG_PAGE, error)) {
            writer->has_guessed_wrong =
                is_guessed(writer, at) && is_explained_by_old_data(expected, actual);
            return false;
        }
        *flags &= ~FG_PAGE_UNVERIFIED;
    }
    return true;
}

static bool verify_below(struct fg_writer *writer, uint32_t limit, struct fg_error *error)
{
    uint8_t bytes[FG_OP_MAX_RX];
    struct fg_range range;

    while ((range = next_unverified(writer, limit, sizeof(bytes))).length) {
        fg_chip_enter(writer->chip, FG_PHASE_VERIFY);
        if (!fg_array_read(writer->chip, range.start, bytes, range.length, error) ||
            !check_read_back(writer, range, bytes, error))
            return false;
    }
    return true;
}

/* The time left is the plan's, scaled by how the plan has held so far. */
static void report(struct fg_writer *writer)
{
    const double trust_ns = 2e8;
    uint64_t elapsed_ns = fg_chip_now_ns(writer->chip) - writer->started_ns;
    uint64_t left_ns = writer->planned_ns - FG_MIN(writer->spent_ns, writer->planned_ns);
    double pace = ((double)elapsed_ns + trust_ns) / ((double)writer->spent_ns + trust_ns);

    fg_chip_report(writer->chip, writer->done_bytes, writer->total_bytes,
                   (uint64_t)((double)left_ns * pace) / FG_NS_PER_US);
}

/* Gives the bytes to program in `bytes`, with FF wherever the page is to stay as it is. */
static bool page_bytes(struct fg_writer *writer, uint32_t address, uint8_t *bytes,
                       struct fg_error *error)
{
    uint8_t actual[FG_PAGE];
    size_t end = FG_PAGE;

    if ((*fg_writer_flags(writer, address) & (FG_PAGE_PATCH | FG_PAGE_ERASED)) != FG_PAGE_PATCH) {
        render(writer, address, bytes);
        return true;
    }
    if (!fg_array_read(writer->chip, address, actual, FG_PAGE, error))
        return false;
    memcpy(bytes, actual, FG_PAGE);
    fg_target_overlay(writer->target, address, bytes, FG_PAGE);
    while (end--)
        if (bytes[end] == actual[end])
            bytes[end] = 0xFF;
    return true;
}

/* Sends a page's bytes, behind `count` other operations. A part with small pages takes several. */
static bool send_page(struct fg_writer *writer, struct fg_op ops[4], size_t count,
                      struct fg_range range, const uint8_t *bytes, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    const uint32_t page = chip->part.page_size ? chip->part.page_size : FG_PAGE;

    for (uint32_t at = range.start, length; at < fg_range_end(range); at += length, count = 0) {
        length = FG_MIN(fg_range_end(range) - at, page - at % page);
        ops[count++] = FG_OP(FG_OP_WRITE_ENABLE);
        ops[count++] = fg_array_program_op(chip, at, bytes + at % FG_PAGE, length);
        if (!fg_chip_run(chip, ops, count, error))
            return false;
        if (!fg_wait_page(chip, length, error)) {
            /* Some chips flag a program over old data. */
            writer->has_guessed_wrong =
                error->reason == FG_PROGRAM_FAILED && is_guessed(writer, at);
            return fg_fail_in(error, FG_ADDR, at);
        }
    }
    return true;
}

/* Programs one page, and in the same message reads back earlier ones below `verify_limit`. */
static bool program_page(struct fg_writer *writer, uint32_t address, uint32_t verify_limit,
                         struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    struct fg_range trailing = next_unverified(writer, verify_limit, MAX_TRAILING_READ);
    uint8_t read_back[MAX_TRAILING_READ];
    uint8_t bytes[FG_PAGE];
    uint8_t id[3];
    uint32_t first = 0;
    uint32_t end = FG_PAGE;
    struct fg_op ops[4];
    size_t count = 0;
    uint64_t read_ns = fg_array_read_ns(chip, trailing.length);

    if (!page_bytes(writer, address, bytes, error))
        return false;
    while (first < end && bytes[first] == 0xFF)
        first++;
    while (first < end && bytes[end - 1] == 0xFF)
        end--;
    *fg_writer_flags(writer, address) &= ~FG_PAGE_PROGRAM;
    if (first == end)
        return true;

    if (trailing.length) {
        ops[count++] = fg_array_read_op(chip, trailing.start, read_back, trailing.length);
        ops[count++] = fg_chip_presence_op(id);
    }
    fg_chip_enter(chip, FG_PHASE_PROGRAM);
    if (!send_page(writer, ops, count, (struct fg_range){address + first, end - first}, bytes,
                   error))
        return false;
    read_ns = FG_MIN(read_ns, fg_chip_now_ns(chip) - chip->phase_since_ns);
    chip->phase_since_ns += read_ns;
    chip->phase_ns[FG_PHASE_VERIFY] += read_ns;
    writer->spent_ns += fg_array_page_ns(chip) + fg_array_read_ns(chip, FG_PAGE);
    writer->report->pages_programmed++;
    return !trailing.length || (fg_chip_check_presence(chip, id, error) &&
                                check_read_back(writer, trailing, read_back, error));
}

/* Goes on past a page that fails, since these bytes exist nowhere else. */
static bool put_back_kept(struct fg_writer *writer, bool ok, struct fg_error *error)
{
    struct fg_error later;

    for (size_t i = 0; i < writer->kept_count && (ok || fg_chip_answers(writer->chip)); i++)
        ok = program_page(writer, writer->kept[i].address, 0, ok ? error : &later) && ok;
    return ok;
}

static bool erase(struct fg_writer *writer, const struct fg_erase_type *type, uint32_t address,
                  struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    bool ok;

    fg_chip_enter(chip, FG_PHASE_SURVEY);
    /* A wrong guess starts the write afresh, which must not happen with kept bytes unchecked. */
    if (!fg_kept_hold(writer, (struct fg_range){address, type->size}, error) ||
        (writer->kept_count && !verify_below(writer, address, error)))
        return false;
    fg_chip_enter(chip, FG_PHASE_ERASE);
    report(writer);
    if (!fg_array_allow_abort(chip, error) || !fg_chip_confirm(chip, error) ||
        !fg_chip_write_op(chip, fg_array_erase_op(chip, type, address), error))
        return false;
    ok = fg_wait(chip, (struct fg_wait){"erase", FG_WORK_ERASE, type->time, !writer->kept_count},
                 error);
    if (!ok && error->reason != FG_CANCELLED)
        fg_error_prefix(error, FG_ADDR, address);
    writer->spent_ns += type->time.typical_us * FG_NS_PER_US;
    writer->report->erases[type - chip->part.erase]++;

    for (uint32_t at = address; at < address + type->size; at += FG_PAGE) {
        uint8_t *flags = fg_writer_flags(writer, at);

        *flags |= FG_PAGE_ERASED | FG_PAGE_UNVERIFIED | FG_PAGE_PROGRAM;
    }
    return put_back_kept(writer, ok, error);
}

static bool run_extent(struct fg_writer *writer, struct fg_range extent, struct fg_error *error)
{
    const struct fg_erase_type *type = fg_writer_erase(writer, extent.start);
    uint8_t scratch[FG_PAGE];

    if (type && (!fg_chip_go_on(writer->chip, error) || !erase(writer, type, extent.start, error)))
        return false;
    for (uint32_t at = extent.start; at < fg_range_end(extent); at += FG_PAGE) {
        uint8_t *flags = fg_writer_flags(writer, at);

        if (*flags & FG_PAGE_TARGET)
            writer->done_bytes += fg_target_overlay(writer->target, at, scratch, FG_PAGE);
        if (!(*flags & FG_PAGE_PROGRAM))
            continue;
        *flags |= FG_PAGE_UNVERIFIED;
        if (!fg_chip_go_on(writer->chip, error) ||
            !program_page(writer, at, at - FG_MIN(at, VERIFY_LAG), error))
            return false;
        report(writer);
    }
    if (writer->kept_count && !verify_below(writer, fg_range_end(extent), error))
        return false;
    writer->kept_count = 0;
    return true;
}

bool fg_program_plan(struct fg_writer *writer, struct fg_error *error)
{
    const uint32_t size = writer->chip->part.size;
    struct fg_range extent;

    if (!fg_kept_journal(writer, error))
        return false;
    writer->verify_at = writer->done_bytes = 0;
    writer->kept_count = 0;
    writer->spent_ns = 0;
    writer->started_ns = fg_chip_now_ns(writer->chip);
    for (uint32_t at = 0; at < size; at = fg_range_end(extent)) {
        extent = fg_writer_extent(writer, at);
        if (!run_extent(writer, extent, error))
            return false;
    }
    return verify_below(writer, size, error);
}
