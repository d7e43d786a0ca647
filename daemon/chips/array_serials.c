#include "chips/array_serials.h"

#include "common/times.h"
#include "flash/read.h"
#include "serials/finder.h"
#include "store/jobs.h"
#include "store/serials.h"

/* Another product's firmware may well have a shorter record's bytes by chance. */
#define TELLING_BYTES 6

static bool are_same(const struct list_serials_response *one,
                     const struct list_serials_response *other)
{
    return one->serials.count && other->serials.count &&
           text_equal(one->serials.items[0].hex, other->serials.items[0].hex);
}

static struct mark overlaid(const struct mark *mark, const struct fg_target *target)
{
    struct mark result = *mark;

    fg_target_overlay(target, result.range.start, result.bytes, result.range.length);
    return result;
}

/* Gives the record that the target would leave in a place, and its range if that is not this
 * chip's. */
static struct fg_range find_foreign(const struct evidence *seen, struct db *db,
                                    const struct place *place, const struct mark *before,
                                    const struct fg_target *target,
                                    struct list_serials_response *lines)
{
    const struct mark after = overlaid(before, target);
    const struct fg_range record = {after.range.start,
                                    evidence_find(seen, db, place, &after, lines)};
    AUTO(list_serials_response, found);

    if (!fg_target_touches(target, record) || fg_bytes_are(after.bytes, record.length, 0xFF) ||
        (record.length < TELLING_BYTES &&
         !finder_is_of_part(lines->serials.items, &seen->chip->part)))
        return (struct fg_range){0};
    evidence_find(seen, db, place, &place->found, &found);
    return evidence_judge_line(seen, lines->serials.items,
                               !place->is_contested && are_same(&found, lines)) == SAME
               ? (struct fg_range){0}
               : record;
}

struct fg_range array_serials_foreign_at(const struct evidence *seen,
                                         const struct fg_target *target, uint32_t address)
{
    READING(db, seen->store);
    AUTO(list_serials_response, lines);

    LIST_EACH(place, &seen->places)
        if (place->found.range.start == address)
            return find_foreign(seen, db, place, &place->foreseen, target, &lines);
    return (struct fg_range){0};
}

bool array_serials_foresee(struct evidence *seen, const struct fg_target *target,
                           enum bringing bringing, struct fg_error *error)
{
    READING(db, seen->store);

    LIST_EACH(place, &seen->places) {
        AUTO(list_serials_response, lines);
        const struct fg_range copy =
            find_foreign(seen, db, place, &place->foreseen, target, &lines);

        place->foreseen = overlaid(&place->foreseen, target);
        if (copy.length && bringing == BRINGS_IMAGE)
            return fg_fail(
                error, FG_SERIAL_IN_USE,
                "the image carries the serial %.60s, which job %s gave to a chip that "
                "this one is not known to be. Leave it out with --keep 0x%" PRIX32 "+%" PRIu32
                ", serialize over it in the same job, or give --move-serials "
                "(moveSerials) if this chip replaces that one",
                lines.serials.items[0].serial, lines.serials.items[0].job, copy.start, copy.length);
        if (copy.length && bringing == BRINGS_MOVED_SERIALS)
            *LIST_ADD(&seen->unit->warnings) =
                xprintf("it moves the serial %s to this chip: scrap the one that had it",
                        lines.serials.items[0].serial);
    }
    return db_check(db, error);
}

/* Gives the record that is there before and not after, if any. */
static bool find_lost(const struct evidence *seen, struct db *db, const struct place *place,
                      const struct mark *after, struct list_serials_response *old)
{
    AUTO(list_serials_response, new);

    if (mark_equal(&place->now, after) || !evidence_find(seen, db, place, &place->now, old))
        return false;
    evidence_find(seen, db, place, after, &new);
    return !are_same(old, &new);
}

bool array_serials_warn_of_replacing(struct evidence *seen, struct fg_error *error)
{
    READING(db, seen->store);

    LIST_EACH(place, &seen->places) {
        AUTO(list_serials_response, lines);

        if (find_lost(seen, db, place, &place->foreseen, &lines))
            *LIST_ADD(&seen->unit->warnings) =
                xprintf("it would write over the serial %s", lines.serials.items[0].serial);
    }
    return db_check(db, error);
}

static void replace(struct evidence *seen, struct db *db, struct list_serials_response *lines)
{
    LIST_EACH(line, &lines->serials) {
        if (!texts_have(&seen->unit->replaced_serials, line->serial))
            texts_add(&seen->unit->replaced_serials, line->serial);
        if (line->state == SERIAL_VOID || evidence_judge_line(seen, line, true) != SAME)
            continue;
        line->state = SERIAL_REPLACED;
        db_put_serial(db, line);
    }
}

/* Where no factory ID tells the two chips apart, the serial no longer proves either. */
static void move(struct evidence *seen, struct db *db, struct list_serials_response *lines)
{
    struct unit *unit = seen->unit;

    LIST_EACH(line, &lines->serials) {
        const bool ids_tell = unit->unique_id && !text_equal(line->unique_id, unit->unique_id);

        *LIST_ADD(&line->moves) = (struct serial_move){xstrdup(unit->job), xstrdup(unit->socket),
                                                       FG_STEAL(line->unique_id), wall_ms()};
        line->unique_id = xstrdup(unit->unique_id);
        text_replace(&line->part, xstrdup(unit->part));
        (ids_tell ? db_put_serial : db_put_serial_as_copied)(db, line);
        if (!unit->serial)
            unit->serial = xstrdup(line->serial);
        texts_add(&unit->serials, line->serial);
    }
}

static bool touches_a_place(const struct evidence *seen, const struct fg_target *target)
{
    LIST_EACH(place, &seen->places)
        if (fg_target_touches(target, place->now.range))
            return true;
    return false;
}

bool array_serials_before_write(struct evidence *seen, const struct fg_target *target,
                                enum bringing bringing, struct fg_error *error)
{
    bool has_news = false;

    if (!touches_a_place(seen, target))
        return true;
    WRITING(db, seen->store);
    LIST_EACH(place, &seen->places) {
        const struct mark after = overlaid(&place->now, target);
        AUTO(list_serials_response, old);
        AUTO(list_serials_response, new);

        if (find_lost(seen, db, place, &after, &old)) {
            replace(seen, db, &old);
            has_news = true;
        }
        if (bringing == BRINGS_MOVED_SERIALS &&
            find_foreign(seen, db, place, &place->now, target, &new).length) {
            move(seen, db, &new);
            has_news = true;
        }
    }
    if (!has_news)
        return db_check(db, error);
    db_put_unit(db, seen->unit);
    return db_commit(db, error);
}

static void forget_replaced(struct unit *unit, const char *serial)
{
    AUTO_TEXTS before = TAKE(unit->replaced_serials);

    LIST_EACH(each, &before)
        if (!text_equal(*each, serial))
            texts_add(&unit->replaced_serials, *each);
}

/* The chip has been seen to hold the place's bytes, after all or once more. */
static void reinstate(struct evidence *seen, const struct place *place)
{
    WRITING_UNSYNCED(db, seen->store);
    AUTO(list_serials_response, lines);
    const struct fg_range record = {place->now.range.start,
                                    evidence_find(seen, db, place, &place->now, &lines)};
    struct fg_error ignored;

    if (fg_doubts_touch(&seen->chip->doubts, record))
        return;
    LIST_EACH(line, &lines.serials) {
        forget_replaced(seen->unit, line->serial);
        if (line->state != SERIAL_REPLACED || evidence_judge_line(seen, line, true) != SAME)
            continue;
        line->state = line->write_time ? SERIAL_WRITTEN : SERIAL_TAKEN;
        db_put_serial(db, line);
    }
    db_commit(db, &ignored);
}

static bool still_holds(struct fg_chip *chip, const struct mark *mark)
{
    const struct fg_observer observer = TAKE(chip->observer);
    struct mark seen = {mark->range};
    struct fg_error ignored;
    const bool holds = fg_chip_answers(chip) &&
                       fg_read_mark(chip, seen.range, seen.bytes, &ignored) &&
                       mark_equal(&seen, mark);

    chip->observer = observer;
    return holds;
}

void array_serials_after_write(struct evidence *seen, const struct fg_target *target, bool ok)
{
    LIST_EACH(place, &seen->places) {
        if (ok)
            place->now = overlaid(&place->now, target);
        if (!fg_bytes_are(place->now.bytes, place->now.range.length, 0xFF) &&
            (ok || (seen->unit->replaced_serials.count && still_holds(seen->chip, &place->now))))
            reinstate(seen, place);
    }
    if (ok)
        fg_target_overlay(target, 0, seen->first_page.bytes, seen->first_page.range.length);
    READING(db, seen->store);
    evidence_renew(seen, db, NULL);
}

bool array_serials_describe(const struct evidence *seen, struct read_result *read,
                            struct fg_error *error)
{
    READING(db, seen->store);

    LIST_EACH(place, &seen->places) {
        AUTO(list_serials_response, lines);
        const struct fg_range record = {place->now.range.start,
                                        evidence_find(seen, db, place, &place->now, &lines)};

        if (!fg_range_overlaps((struct fg_range){read->start, read->length}, record))
            continue;
        LIST_EACH(line, &lines.serials)
            *LIST_ADD(&read->serials) =
                (struct held_serial){FG_STEAL(line->serial), record.start, record.length};
    }
    return db_check(db, error);
}

void array_serials_explain(struct unit *unit)
{
    FG_AUTO_FREE char *serials = texts_join(&unit->replaced_serials, ", ");
    FG_AUTO_FREE char *warning =
        xprintf("it %s over the serial %s",
                unit->state == STATE_PASSED ? "wrote" : "may have written", text_or(serials, ""));

    if (unit->replaced_serials.count && !texts_have(&unit->warnings, warning))
        texts_add(&unit->warnings, warning);
}
