/* Carrying out a plan. Each erase is followed at once by its pages, so that few bytes are at stake.
 */
#include "flash/writer.h"
#include "parts/witness.h"

#define MAX_TRAILING_READ (2 * FG_PAGE)
#define ERASE_TRIES 2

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
        fg_kept_render(writer, address, bytes);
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

/* From here on the extent is in doubt, until its work has been seen to end well. */
static void begin_work(struct fg_writer *writer, struct fg_range extent)
{
    if (!writer->has_begun) {
        fg_doubts_set(&writer->chip->doubts, extent, true);
        fg_doubts_set(&writer->settled, extent, true);
    }
    writer->has_begun = true;
}

/* Sends a page's bytes, behind `count` other operations. A part with small pages takes several. */
static bool send_page(struct fg_writer *writer, struct fg_op ops[4], size_t count,
                      struct fg_range range, const uint8_t *bytes, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    const uint32_t page = fg_chip_page_size(chip);
    const bool was_spoilt = writer->is_spoilt;

    writer->is_spoilt = true;
    for (uint32_t at = range.start, length; at < fg_range_end(range); at += length, count = 0) {
        length = FG_MIN(fg_range_end(range) - at, page - at % page);
        ops[count++] = FG_OP(FG_OP_WRITE_ENABLE);
        ops[count++] = fg_array_program_op(chip, at, bytes + at % FG_PAGE, length);
        if (!fg_chip_post(chip, ops, count, error))
            return false;
        if (!fg_wait_page(chip, length, error))
            return fg_fail_in(error, FG_ADDR, at);
    }
    writer->is_spoilt = was_spoilt;
    return true;
}

/* Some chips flag a program over old data, which is no fault of theirs. */
static void explain_flag(struct fg_writer *writer, uint32_t address)
{
    uint8_t actual[FG_PAGE];
    struct fg_error ignored;

    writer->has_met_old_data = fg_array_read(writer->chip, address, actual, FG_PAGE, &ignored) &&
                               fg_read_back_shows_old_data(writer, address, actual);
    writer->report->was_repaired |= writer->has_met_old_data;
}

/* Programs one page, and in the same message reads back the `trailing` ones. */
static bool program_page(struct fg_writer *writer, uint32_t address, struct fg_range trailing,
                         struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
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

    if (trailing.length)
        ops[count++] = fg_array_read_op(chip, trailing.start, read_back, trailing.length);
    ops[count++] = fg_chip_presence_op(id);
    fg_chip_enter(chip, FG_PHASE_PROGRAM);
    if (!send_page(writer, ops, count, (struct fg_range){address + first, end - first}, bytes,
                   error)) {
        if (error->reason == FG_PROGRAM_FAILED)
            explain_flag(writer, address);
        return false;
    }
    read_ns = FG_MIN(read_ns, fg_chip_now_ns(chip) - chip->phase_since_ns);
    chip->phase_since_ns += read_ns;
    chip->phase_ns[FG_PHASE_VERIFY] += read_ns;
    writer->spent_ns += fg_array_page_ns(chip) + read_ns;
    writer->report->pages_programmed++;
    /* On a blank chip, the first data to prove the wide lanes with are those just written. */
    return fg_chip_check_presence(chip, id, error) &&
           fg_read_back_check(writer, trailing, read_back, error) &&
           (!fg_array_could_prove(chip, bytes, FG_PAGE) ||
            fg_array_read(chip, address, bytes, FG_PAGE, error));
}

/* On one lane, and on past a page that fails, since these bytes exist nowhere else. */
static bool put_back_kept(struct fg_writer *writer, bool ok, struct fg_error *error)
{
    struct fg_error later;

    writer->chip->is_narrow = true;
    for (size_t i = 0; i < writer->kept_count && (ok || fg_chip_answers(writer->chip)); i++)
        ok = program_page(writer, writer->kept[i].address, (struct fg_range){0},
                          ok ? error : &later) &&
             ok;
    writer->chip->is_narrow = false;
    return ok;
}

/* Where the block may read as blank anyway, only the busy bit shows that the erase was taken. */
static bool start_proven_erase(struct fg_chip *chip, struct fg_op op, struct fg_error *error)
{
    uint8_t before;
    uint8_t after;
    const struct fg_op ops[] = {FG_OP(FG_OP_WRITE_ENABLE),
                                FG_OP(FG_OP_READ_STATUS, FG_IN(&before, 1)), op,
                                FG_OP(FG_OP_READ_STATUS, FG_IN(&after, 1))};

    for (int i = 0; i < ERASE_TRIES; i++) {
        if (!fg_chip_run(chip, ops, FG_COUNT(ops), error))
            return false;
        /* A poll in a message of its own may be held up until the erase has ended. */
        if ((after & FG_STATUS_BUSY) ||
            (chip->bus->splits_messages && (before & ~after & FG_STATUS_WEL)))
            return true;
    }
    return fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error) &&
           fg_fail(error, FG_NOT_APPLIED,
                   "the chip ignores the erase: the block may be protected in a way that its "
                   "status does not show");
}

static bool erase(struct fg_writer *writer, const struct fg_erase_type *type, uint32_t address,
                  struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    const struct fg_range extent = {address, type->size};
    const struct fg_op op = fg_array_erase_op(chip, type, address);
    const bool needs_proof = writer->target->forces_erase || fg_doubts_touch(&chip->doubts, extent);
    bool ok;

    fg_chip_enter(chip, FG_PHASE_ERASE);
    report(writer);
    if (!fg_array_allow_abort(chip, error) || !fg_chip_confirm(chip, error))
        return false;
    begin_work(writer, extent);
    writer->is_spoilt = true;
    if (!(needs_proof ? start_proven_erase : fg_chip_write_op)(chip, op, error))
        return false;
    ok = fg_wait(chip, (struct fg_wait){"erase", FG_WORK_ERASE, type->time, !writer->kept_count},
                 error) &&
         fg_witness_check(chip, &writer->witness, error);
    writer->is_spoilt = !ok;
    if (!ok && error->reason != FG_CANCELLED)
        fg_error_prefix(error, FG_ADDR, address);
    writer->spent_ns += type->time.typical_us * FG_NS_PER_US;
    writer->report->erases[type - chip->part.erase]++;

    writer->verify_at = FG_MIN(writer->verify_at, address);
    for (uint32_t at = address; at < fg_range_end(extent); at += FG_PAGE) {
        uint16_t *flags = fg_writer_flags(writer, at);

        *flags |=
            FG_PAGE_ERASED | FG_PAGE_PROGRAM | (*flags & FG_PAGE_TARGET ? FG_PAGE_UNVERIFIED : 0);
    }
    return put_back_kept(writer, ok, error);
}

static bool fill_extent(struct fg_writer *writer, struct fg_range extent, struct fg_error *error)
{
    const struct fg_erase_type *type = fg_writer_erase(writer, extent.start);
    uint8_t scratch[FG_PAGE];

    if (type && !erase(writer, type, extent.start, error))
        return false;
    for (uint32_t at = extent.start; at < fg_range_end(extent); at += FG_PAGE) {
        const uint16_t flags = *fg_writer_flags(writer, at);

        if (flags & FG_PAGE_TARGET)
            writer->done_bytes += fg_target_overlay(writer->target, at, scratch, FG_PAGE);
        if (!(flags & FG_PAGE_PROGRAM) || !(flags & FG_PAGE_DATA))
            continue;
        if (!fg_chip_go_on(writer->chip, error))
            return false;
        begin_work(writer, extent);
        if (!program_page(writer, at, fg_read_back_trailing(writer, at, MAX_TRAILING_READ), error))
            return false;
        report(writer);
    }
    return true;
}

/* A chip gets one second chance. The block is then erased, even if the plan had no need to. */
static bool prepare_second_try(struct fg_writer *writer, struct fg_range extent,
                               struct fg_error *error)
{
    uint8_t *planned = &writer->erases[extent.start / writer->block];
    const bool is_explained = writer->has_met_old_data;

    writer->has_met_old_data = false;
    if ((error->reason != FG_PROGRAM_FAILED && error->reason != FG_ERASE_FAILED) ||
        (!is_explained && writer->chip->flags_raised++))
        return false;
    writer->report->was_flagged |= !is_explained;
    if (*planned)
        return true;
    *planned = 1;
    return fg_kept_journal(writer, extent, error) && fg_kept_hold(writer, extent, error);
}

static bool run_extent(struct fg_writer *writer, struct fg_range extent, struct fg_error *error)
{
    const uint32_t done_bytes = writer->done_bytes;
    bool ok;

    if (fg_writer_erase(writer, extent.start)) {
        fg_chip_enter(writer->chip, FG_PHASE_SURVEY);
        if (!fg_chip_go_on(writer->chip, error) || !fg_kept_hold(writer, extent, error))
            return false;
    }
    writer->has_begun = writer->is_spoilt = false;
    while (!(ok = fill_extent(writer, extent, error)) && prepare_second_try(writer, extent, error))
        writer->done_bytes = done_bytes;
    if (writer->has_begun && !writer->is_spoilt)
        fg_doubts_set(&writer->settled, extent, false);
    return ok && fg_kept_release(writer, error);
}

bool fg_program_plan(struct fg_writer *writer, struct fg_error *error)
{
    struct fg_range extent;

    writer->done_bytes = 0;
    writer->spent_ns = 0;
    writer->started_ns = fg_chip_now_ns(writer->chip);
    for (uint32_t at = 0; at < writer->chip->part.size; at = fg_range_end(extent)) {
        extent = fg_writer_extent(writer, at);
        if (!run_extent(writer, extent, error))
            return false;
    }
    return true;
}
