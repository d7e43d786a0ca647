#include "unit/held_serials.h"

#include "flash/read.h"
#include "socket/peek.h"
#include "store/chips.h"
#include "store/jobs.h"
#include "store/serials.h"
#include "unit/kept_bytes.h"

#define READ_TRIES 3

/* The lines of the record that has these bytes in this place. False if there is none. */
static bool find_lines(struct db *db, const struct mark *mark, struct list_serials_response *lines)
{
    FG_AUTO_FREE char *record = xhex(mark->bytes, mark->range.length);
    FG_AUTO_FREE char *place = xprintf(FG_ADDR, mark->range.start);

    db_serials_of_record(db, record, place, lines);
    return lines->serials.count;
}

/* As far as the ledger can tell, was it this chip that got the serial? */
static bool is_own(const struct unit *unit, const struct serial *line)
{
    return text_equal(line->unique_id, unit->unique_id) &&
           (line->unique_id || (!line->copies && text_equal(line->part, unit->part)));
}

static struct mark overlaid(const struct mark *mark, const struct fg_target *target)
{
    struct mark result = *mark;

    fg_target_overlay(target, result.range.start, result.bytes, result.range.length);
    return result;
}

static void forget_replaced(struct unit *unit, const char *serial)
{
    AUTO_TEXTS before = TAKE(unit->replaced_serials);

    LIST_EACH(each, &before)
        if (!text_equal(*each, serial))
            texts_add(&unit->replaced_serials, *each);
}

/* The chip has been seen to hold the bytes, after all or once more. */
static void reinstate(struct held_serials *held, struct db *db, const struct mark *mark)
{
    AUTO(list_serials_response, lines);
    struct fg_error ignored;

    if (!fg_doubts_check(&held->chip->doubts, mark->range, &ignored) ||
        !find_lines(db, mark, &lines))
        return;
    LIST_EACH(line, &lines.serials) {
        forget_replaced(held->unit, line->serial);
        if (line->state != SERIAL_REPLACED || !is_own(held->unit, line))
            continue;
        line->state = line->write_time ? SERIAL_WRITTEN : SERIAL_TAKEN;
        db_put_serial(db, line);
    }
}

static void add_copies(struct db *db, struct list_serials_response *lines, int change)
{
    LIST_EACH(line, &lines->serials) {
        line->copies += (uint32_t)change;
        db_put_serial(db, line);
    }
}

static bool read_place(struct held_serials *held, struct held_place *place, struct fg_error *error)
{
    struct mark *found = &place->found;

    for (int i = 0; i < READ_TRIES && !place->is_steady; i++) {
        place->is_steady = fg_read_mark(held->chip, found->range, found->bytes, error);
        if (!place->is_steady && error->reason != FG_UNSTEADY_READ)
            return false;
    }
    if (!place->is_steady)
        memset(found->bytes, 0xFF, sizeof(found->bytes));
    place->now = *found;
    if (!kept_overlay(held->store, held->unit, found->range, place->now.bytes, error))
        return false;
    place->foreseen = place->now;
    return true;
}

/* The first page is a place of every chip that has no factory ID, to know that again by. */
static bool list_places(struct held_serials *held, struct fg_error *error)
{
    READING(db, held->store);
    struct array_places all = {0};

    db_list_array_places(db, &all);
    if (!held->unit->unique_id &&
        !fg_ranges_overlap(&held->chip->secret, (struct fg_range){0, FG_PAGE}))
        *LIST_ADD(&all) = (struct range){.length = FG_PAGE};
    LIST_EACH(range, &all)
        if (range->length <= FG_PAGE && range->start + range->length <= held->chip->part.size)
            LIST_ADD(&held->places)->found.range = (struct fg_range){range->start, range->length};
    free(all.items);
    return db_check(db, error);
}

static bool find_names(struct held_serials *held, struct fg_error *error)
{
    READING(db, held->store);

    if (held->unit->unique_id) {
        texts_add(&held->names, held->unit->unique_id);
        return true;
    }
    LIST_EACH(place, &held->places) {
        AUTO(list_serials_response, lines);

        if (!find_lines(db, &place->found, &lines) ||
            !text_equal(lines.serials.items[0].part, held->unit->part))
            continue;
        *LIST_ADD(&held->records) = place->found;
        *LIST_ADD(&held->names) = chip_name_of(lines.serials.items);
    }
    return db_check(db, error);
}

/* If the daemon dies from here on, the chip still leaves its lot's count. */
static bool note_chip(struct held_serials *held, struct fg_error *error)
{
    WRITING_UNSYNCED(db, held->store);

    LIST_EACH(name, &held->names)
        db_note_chip(db, *name, held->unit->number);
    LIST_EACH(place, &held->places)
        reinstate(held, db, &place->found);
    db_put_unit(db, held->unit);
    return db_commit(db, error);
}

bool held_open(struct held_serials *held, struct store *store, struct unit *unit,
               struct fg_chip *chip, struct fg_error *error)
{
    *held = (struct held_serials){store, unit, chip};
    if (!list_places(held, error))
        return false;
    LIST_EACH(place, &held->places)
        if (!read_place(held, place, error))
            return false;
    return find_names(held, error) &&
           (!held->names.count || !unit_gives_verdict(unit) || note_chip(held, error));
}

void held_close(struct held_serials *held)
{
    LIST_EACH(place, &held->places)
        explicit_bzero(place, sizeof(*place));
    free(held->places.items);
    free(held->records.items);
    texts_free(&held->names);
}

static bool proves_chip(struct store *store, const struct mark *record)
{
    READING(db, store);
    AUTO(list_serials_response, lines);

    return find_lines(db, record, &lines) && db_serial_proves_chip(db, lines.serials.items);
}

char *held_proven_serial(const struct held_serials *held, struct db *db)
{
    LIST_EACH(place, &held->places) {
        AUTO(list_serials_response, lines);

        if (find_lines(db, &place->now, &lines) && is_own(held->unit, lines.serials.items) &&
            db_serial_proves_chip(db, lines.serials.items))
            return xstrdup(lines.serials.items[0].serial);
    }
    return NULL;
}

bool held_seek_copies(struct held_serials *held, struct sockets *sockets,
                      const struct live_socket *socket, struct fg_error *error)
{
    LIST_EACH(record, &held->records) {
        const char *other = proves_chip(held->store, record)
                                ? peek_find(sockets, socket, &held->chip->part, record)
                                : NULL;
        AUTO(list_serials_response, lines);

        if (!other)
            continue;
        WRITING(db, held->store);
        if (find_lines(db, record, &lines)) {
            add_copies(db, &lines, 1);
            *LIST_ADD(&held->unit->warnings) = xprintf("the chip in %s holds the serial %s too",
                                                       other, lines.serials.items[0].serial);
        }
        if (!db_commit(db, error))
            return false;
    }
    return true;
}

/* Does an image bring another chip's serial, or one that this chip cannot be shown to own? */
static bool find_copy(const struct unit *unit, struct db *db, const struct mark *mark,
                      struct list_serials_response *lines)
{
    return find_lines(db, mark, lines) && !(unit->unique_id && is_own(unit, lines->serials.items));
}

bool held_foresee(struct held_serials *held, const struct fg_target *target, bool is_serial,
                  struct fg_error *error)
{
    READING(db, held->store);

    LIST_EACH(place, &held->places) {
        const struct mark before = place->foreseen;
        AUTO(list_serials_response, lines);

        place->foreseen = overlaid(&before, target);
        if (is_serial || mark_equal(&before, &place->foreseen) ||
            !find_copy(held->unit, db, &place->foreseen, &lines))
            continue;
        *LIST_ADD(&held->unit->warnings) =
            xprintf("the image carries the serial %s at " FG_ADDR ", which job %s gave to a chip",
                    lines.serials.items[0].serial, before.range.start, lines.serials.items[0].job);
    }
    return db_check(db, error);
}

bool held_warn_of_replacing(struct held_serials *held, struct fg_error *error)
{
    READING(db, held->store);

    LIST_EACH(place, &held->places) {
        AUTO(list_serials_response, lines);

        if (!mark_equal(&place->now, &place->foreseen) && find_lines(db, &place->now, &lines))
            *LIST_ADD(&held->unit->warnings) =
                xprintf("it would write over the serial %s", lines.serials.items[0].serial);
    }
    return db_check(db, error);
}

static void replace(struct held_serials *held, struct db *db, struct list_serials_response *lines)
{
    LIST_EACH(line, &lines->serials) {
        if (!texts_have(&held->unit->replaced_serials, line->serial))
            texts_add(&held->unit->replaced_serials, line->serial);
        if (line->state == SERIAL_VOID || !is_own(held->unit, line))
            continue;
        line->state = SERIAL_REPLACED;
        db_put_serial(db, line);
    }
}

static bool touches_a_place(const struct held_serials *held, const struct fg_target *target)
{
    LIST_EACH(place, &held->places)
        if (fg_target_touches(target, place->now.range))
            return true;
    return false;
}

bool held_before_write(struct held_serials *held, const struct fg_target *target, bool is_serial,
                       struct fg_error *error)
{
    bool has_news = false;

    if (!touches_a_place(held, target))
        return true;
    WRITING(db, held->store);
    LIST_EACH(place, &held->places) {
        const struct mark after = overlaid(&place->now, target);
        AUTO(list_serials_response, old);
        AUTO(list_serials_response, copied);

        if (mark_equal(&place->now, &after))
            continue;
        if (!place->is_own_copy && find_lines(db, &place->now, &old))
            replace(held, db, &old);
        if (!is_serial && find_copy(held->unit, db, &after, &copied))
            add_copies(db, &copied, 1);
        place->gets_copy = copied.serials.count;
        has_news |= old.serials.count || copied.serials.count;
    }
    if (!has_news)
        return db_check(db, error);
    db_put_unit(db, held->unit);
    return db_commit(db, error);
}

/* A copy that the same job writes over has never left the socket. */
static void follow_write(struct held_serials *held, const struct fg_target *target)
{
    WRITING_UNSYNCED(db, held->store);
    struct fg_error ignored;

    LIST_EACH(place, &held->places) {
        const struct mark after = overlaid(&place->now, target);
        AUTO(list_serials_response, lines);

        if (!mark_equal(&place->now, &after)) {
            if (place->is_own_copy && find_lines(db, &place->now, &lines))
                add_copies(db, &lines, -1);
            place->is_own_copy = place->gets_copy;
            place->now = after;
        }
        reinstate(held, db, &place->now);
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

void held_after_write(struct held_serials *held, const struct fg_target *target, bool ok)
{
    struct fg_error ignored;

    if (ok && touches_a_place(held, target))
        follow_write(held, target);
    LIST_EACH(place, &held->places) {
        if (ok || !held->unit->replaced_serials.count || !still_holds(held->chip, &place->now))
            continue;
        WRITING_UNSYNCED(db, held->store);
        reinstate(held, db, &place->now);
        db_commit(db, &ignored);
    }
}

void held_explain(struct unit *unit)
{
    FG_AUTO_FREE char *serials = texts_join(&unit->replaced_serials, ", ");
    FG_AUTO_FREE char *warning =
        xprintf("it %s over the serial %s",
                unit->state == STATE_PASSED ? "wrote" : "may have written", text_or(serials, ""));

    if (unit->replaced_serials.count && !texts_have(&unit->warnings, warning))
        texts_add(&unit->warnings, warning);
}
