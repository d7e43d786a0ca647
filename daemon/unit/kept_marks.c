#include "unit/kept_marks.h"

#include "flash/read.h"
#include "store/serials.h"

#include <zlib.h>

#define MOST_MARKS 16

static bool read_crc(struct fg_chip *chip, uint32_t start, uint32_t *crc, struct fg_error *error)
{
    uint8_t bytes[FG_PAGE];

    if (!fg_read_mark(chip, (struct fg_range){start, FG_PAGE}, bytes, error))
        return false;
    *crc = (uint32_t)crc32(0, bytes, FG_PAGE);
    return true;
}

/* A sum of secret bytes is not for the store. */
static void choose(struct kept_marks *marks, const struct fg_chip *chip,
                   const struct fg_doubts *doubts, uint32_t address)
{
    const struct fg_range page = {address - address % FG_PAGE, FG_PAGE};

    if (marks->count < MOST_MARKS && page.start < chip->part.size &&
        !fg_doubts_touch(doubts, page) && !fg_ranges_overlap(&chip->secret, page))
        LIST_ADD(marks)->start = page.start;
}

static void choose_serials(struct kept_marks *marks, struct store *store,
                           const struct fg_chip *chip, const struct fg_doubts *doubts)
{
    READING(db, store);
    struct array_places places = {0};

    db_list_array_places(db, &places);
    LIST_EACH(place, &places)
        choose(marks, chip, doubts, place->start + place->length - 1);
    free(places.items);
}

bool kept_marks_read(struct store *store, struct fg_chip *chip, const struct fg_doubts *doubts,
                     struct kept_marks *marks, struct fg_error *error)
{
    const bool was_narrow = chip->is_narrow;
    bool ok = true;

    choose(marks, chip, doubts, 0);
    choose(marks, chip, doubts, chip->part.size - 1);
    choose_serials(marks, store, chip, doubts);
    FG_DOUBTS_EACH(run, doubts, chip->part.size) {
        if (run.start)
            choose(marks, chip, doubts, run.start - 1);
        choose(marks, chip, doubts, fg_range_end(run));
    }
    chip->is_narrow = true;
    LIST_EACH(mark, marks)
        ok = ok && read_crc(chip, mark->start, &mark->crc, error);
    chip->is_narrow = was_narrow;
    return ok && fg_chip_confirm(chip, error);
}

void kept_marks_drop(struct db *db, const struct unit *unit, const struct fg_doubts *doubts)
{
    FG_DOUBTS_EACH(run, doubts, unit->size)
        db_drop_kept_marks(db, unit->unique_id, run);
}

static bool load(struct store *store, const char *id, struct kept_marks *marks,
                 struct fg_error *error)
{
    READING(db, store);

    db_get_kept_marks(db, id, marks);
    return db_check(db, error);
}

/* A page that now flickers says nothing either way. An empty socket must not pass for a clone. */
static bool compare(struct store *store, const char *id, struct fg_chip *chip, bool *is_same,
                    struct fg_error *error)
{
    struct kept_marks marks = {0};
    bool ok = load(store, id, &marks, error);

    *is_same = true;
    LIST_EACH(mark, &marks) {
        uint32_t crc = mark->crc;

        ok = ok && (read_crc(chip, mark->start, &crc, error) || error->reason == FG_UNSTEADY_READ);
        *is_same &= crc == mark->crc;
    }
    free(marks.items);
    return ok && fg_chip_confirm(chip, error);
}

static struct texts entries_of(struct store *store, const struct unit *unit)
{
    READING(db, store);

    return db_kept_of_chip(db, unit->unique_id);
}

bool kept_marks_check(struct store *store, struct unit *unit, struct fg_chip *chip,
                      struct fg_error *error)
{
    if (!unit->unique_id || !chip->part.otp.is_id_cloned)
        return true;
    AUTO_TEXTS entries = entries_of(store, unit);
    LIST_EACH(id, &entries) {
        bool is_same;

        if (!compare(store, *id, chip, &is_same, error))
            return false;
        if (is_same)
            continue;
        WRITING(db, store);
        db_disown_kept(db, *id);
        if (!db_commit(db, error))
            return false;
        *LIST_ADD(&unit->warnings) =
            xprintf("the kept bytes %s are of a chip with this factory ID and other contents, so "
                    "no write restores them: get them with `flashgang kept get`",
                    *id);
    }
    return true;
}
