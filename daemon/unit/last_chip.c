#include "unit/last_chip.h"

#include "flash/read.h"

void last_chip_clear(struct last_chip *last)
{
    free(last->jedec_id);
    free(last->unique_id);
    free(last->marks.items);
    texts_free(&last->names);
    *last = (struct last_chip){0};
}

bool last_chip_compare(struct last_chip *last, struct run *run, struct fg_error *error)
{
    if (!text_equal(last->jedec_id, run->unit->jedec_id) ||
        !text_equal(last->unique_id, run->unit->unique_id))
        return true;
    LIST_EACH(mark, &last->marks)
        if (fg_range_end(mark->range) > run->chip.part.size)
            return true;
    LIST_EACH(mark, &last->marks)
        if (!fg_recognise(&run->chip, mark->range, mark->bytes, error))
            return error->reason == FG_CHIP_CHANGED;
    last->is_proved_same = true;
    return true;
}

static void add_mark(struct marks *marks, const struct mark *mark)
{
    if (mark->range.length)
        *LIST_ADD(marks) = *mark;
}

static void learn_marks(struct marks *marks, const struct run *run)
{
    LIST_EACH(place, &run->held.places)
        if (place->is_steady)
            add_mark(marks, &place->now);
    add_mark(marks, &run->serial_mark);
    add_mark(marks, &run->data_mark);
}

void last_chip_learn(struct last_chip *last, const struct run *run)
{
    const struct unit *unit = run->unit;
    const struct mark *best = run->serial_mark.range.length ? &run->serial_mark : &run->data_mark;
    struct last_chip next = {xstrdup(unit->jedec_id), xstrdup(unit->unique_id),
                             .mark_address = best->range.start,
                             .is_proved_same = last->is_proved_same};

    LIST_EACH(name, &run->held.names)
        texts_add(&next.names, *name);
    /* A look has changed nothing, and the unit before may have known the chip better. */
    if (last->is_proved_same && !unit_gives_verdict(unit))
        next.marks = TAKE(last->marks);
    else if (!unit->unique_id)
        learn_marks(&next.marks, run);
    last_chip_clear(last);
    *last = next;
}
