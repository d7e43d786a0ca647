#include "chips/last_chip.h"

#include "chips/fingerprint.h"

void last_chip_clear(struct last_chip *last)
{
    chip_record_clear(&last->record);
    texts_free(&last->names);
    *last = (struct last_chip){.has_left = true};
}

bool last_chip_compare(struct last_chip *last, const struct evidence *seen,
                       enum last_chip_need need, bool is_watched, struct fg_error *error)
{
    struct fit fit = {0};
    const enum likeness at_first = likeness_of(&last->record, &seen->met, &fit);
    const bool is_known = at_first == SAME || is_watched;
    AUTO_READER(reader, seen->chip, need == NEEDS_PROOF && !is_known ? UINT32_MAX : READER_BUDGET);

    if (!need || !last->record.jedec_id || at_first == OTHER)
        return true;
    if (!fingerprint_fit(&last->record, &reader, &fit, error))
        return false;
    last->has_stayed = !fit.is_contradicted && (is_known || fit.is_whole);
    return true;
}

static void add_mark(struct chip_record *record, const struct mark *mark)
{
    if (mark->range.length)
        fingerprint_add(record,
                        &(struct fg_segment){mark->range.start, mark->range.length, mark->bytes});
}

void last_chip_learn(struct last_chip *last, const struct evidence *seen,
                     const struct fg_target *written)
{
    texts_free(&last->names);
    LIST_EACH(name, &seen->names)
        texts_add(&last->names, *name);
    last->has_left = !seen->chip;
    /* A look has changed nothing, and the unit before may have known the chip better. */
    if (seen->chip && last->has_stayed && !unit_gives_verdict(seen->unit))
        return;
    chip_record_clear(&last->record);
    model_copy(chip_record_type(), &last->record, &seen->met);
    if (seen->met.is_id_unique)
        return;
    add_mark(&last->record, &seen->first_page);
    LIST_EACH(place, &seen->places)
        if (place->is_steady)
            add_mark(&last->record, &place->now);
    for (size_t i = 0; i < written->count; i++)
        fingerprint_add(&last->record, &written->segments[i]);
}
