#include "unit/last_chip.h"

#include "flash/read.h"

#include <zlib.h>

#define QUICK_BYTES (64 * FG_KIB)

void last_chip_clear(struct last_chip *last)
{
    free(last->jedec_id);
    free(last->unique_id);
    free(last->marks.items);
    free(last->written.items);
    texts_free(&last->names);
    texts_free(&last->otp_serials);
    *last = (struct last_chip){0};
}

static bool add_to_crc(void *crc, const uint8_t *bytes, size_t length,
                       FG_UNUSED struct fg_error *error)
{
    *(uint32_t *)crc = (uint32_t)crc32(*(uint32_t *)crc, bytes, (unsigned)length);
    return true;
}

static bool compare_written(struct last_chip *last, struct fg_chip *chip, bool is_thorough,
                            struct fg_error *error)
{
    uint32_t total = 0;

    LIST_EACH(sum, &last->written) {
        uint32_t crc = 0;

        total += sum->range.length;
        if (total > QUICK_BYTES && !is_thorough)
            break;
        if (!fg_read(chip, sum->range, add_to_crc, &crc, error))
            return error->reason == FG_UNSTEADY_READ || error->reason == FG_DOES_NOT_FIT;
        if (crc != sum->crc)
            return true;
    }
    last->is_proved_same = true;
    return true;
}

static char *id_of(const struct run *run)
{
    return run->chip.unique_id_length ? xhex(run->chip.unique_id, run->chip.unique_id_length)
                                      : NULL;
}

bool last_chip_compare(struct last_chip *last, struct run *run, bool is_thorough,
                       struct fg_error *error)
{
    FG_AUTO_FREE char *unique_id = id_of(run);

    if (!text_equal(last->jedec_id, run->unit->jedec_id) || !text_equal(last->unique_id, unique_id))
        return true;
    LIST_EACH(serial, &last->otp_serials)
        if (!texts_have(&run->otp.serials, *serial))
            return true;
    LIST_EACH(mark, &last->marks)
        if (fg_range_end(mark->range) > run->chip.part.size)
            return true;
    LIST_EACH(mark, &last->marks)
        if (!fg_recognise(&run->chip, mark->range, mark->bytes, error))
            return error->reason == FG_CHIP_CHANGED;
    return compare_written(last, &run->chip, is_thorough, error);
}

static void add_mark(struct marks *marks, const struct run *run, const struct mark *mark)
{
    if (mark->range.length && !fg_ranges_overlap(&run->chip.secret, mark->range))
        *LIST_ADD(marks) = *mark;
}

static uint32_t crc_of(const struct fg_segment *segment)
{
    uint8_t blank[FG_PAGE];
    uLong crc = 0;

    memset(blank, 0xFF, sizeof(blank));
    for (uint32_t at = 0; at < segment->length; at += FG_PAGE)
        crc = crc32(crc, segment->data ? segment->data + at : blank,
                    FG_MIN(segment->length - at, FG_PAGE));
    return (uint32_t)crc;
}

static void learn_bytes(struct last_chip *next, const struct run *run)
{
    const struct fg_target *all = &run->written.all;
    struct marks *marks = &next->marks;

    /* A board's firmware may write to its flash as soon as it runs. */
    for (size_t i = 0; !run->has_board && i < all->count; i++)
        *LIST_ADD(&next->written) = (struct summed_range){
            {all->segments[i].start, all->segments[i].length}, crc_of(&all->segments[i])};
    LIST_EACH(place, &run->held.places)
        if (place->is_steady)
            add_mark(marks, run, &place->now);
    add_mark(marks, run, &run->serial_mark);
    add_mark(marks, run, &run->data_mark);
}

/* A lot's watch stores what it reads there. */
static uint32_t mark_address(const struct run *run)
{
    uint32_t address =
        (run->serial_mark.range.length ? run->serial_mark : run->data_mark).range.start;

    FG_RANGES_EACH(range, &run->chip.secret)
        if (fg_range_overlaps(*range, (struct fg_range){address, FG_PAGE}))
            address = fg_range_end(*range);
    return address;
}

void last_chip_learn(struct last_chip *last, const struct run *run)
{
    const struct unit *unit = run->unit;
    struct last_chip next = {xstrdup(unit->jedec_id), id_of(run), run_id_proves_chip(run),
                             .mark_address = mark_address(run),
                             .is_proved_same = last->is_proved_same};

    LIST_EACH(name, &run->held.names)
        texts_add(&next.names, *name);
    LIST_EACH(serial, &run->otp.serials)
        texts_add(&next.otp_serials, *serial);
    /* A look has changed nothing, and the unit before may have known the chip better. */
    if (last->is_proved_same && !unit_gives_verdict(unit)) {
        next.marks = TAKE(last->marks);
        next.written = TAKE(last->written);
    } else if (!next.id_proves_chip) {
        learn_bytes(&next, run);
    }
    last_chip_clear(last);
    *last = next;
}
