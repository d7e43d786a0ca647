#include "unit/held_serials.h"

#include "flash/read.h"
#include "serials/finder.h"
#include "socket/peek.h"
#include "store/chips.h"
#include "store/jobs.h"
#include "store/serials.h"
#include "unit/kept_bytes.h"

#define READ_TRIES 3

/* As finder_find. */
static uint32_t find_record(const struct held_serials *held, struct db *db, const struct mark *mark,
                            const char *unique_id, struct list_serials_response *lines)
{
    FG_AUTO_FREE char *place = xprintf(FG_ADDR, mark->range.start);

    return finder_find(
        db,
        &(struct sighting){place, mark->bytes, mark->range.length, &held->chip->secret, unique_id},
        lines);
}

/* A digit that was behind the chip's own record all along has not changed that. */
static uint32_t find_lines(const struct held_serials *held, struct db *db,
                           const struct held_place *place, const struct mark *mark,
                           struct list_serials_response *lines)
{
    const char *unique_id = mark_equal(mark, &place->found) ? held->unit->unique_id : NULL;

    return place->has_records ? find_record(held, db, mark, unique_id, lines) : 0;
}

static bool are_same(const struct list_serials_response *one,
                     const struct list_serials_response *other)
{
    return one->serials.count && other->serials.count &&
           text_equal(one->serials.items[0].hex, other->serials.items[0].hex);
}

static bool is_known_by_bytes(const struct held_serials *held)
{
    return !held->unit->unique_id || held->chip->part.otp.is_id_cloned;
}

/* As far as the ledger can tell, was it this chip that got the serial? */
static bool is_own(const struct held_serials *held, const struct serial *line)
{
    if (line->unique_id)
        return text_equal(line->unique_id, held->unit->unique_id);
    return is_known_by_bytes(held) && !line->copies && finder_is_of_part(line, &held->chip->part);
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
static void reinstate(struct held_serials *held, struct db *db, const struct held_place *place,
                      const struct mark *mark)
{
    AUTO(list_serials_response, lines);
    const struct fg_range record = {mark->range.start, find_lines(held, db, place, mark, &lines)};
    struct fg_error ignored;

    if (!record.length || !fg_doubts_check(&held->chip->doubts, record, &ignored))
        return;
    LIST_EACH(line, &lines.serials) {
        forget_replaced(held->unit, line->serial);
        if (line->state != SERIAL_REPLACED || !is_own(held, line))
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

static void add_place(struct held_serials *held, const struct range *longest)
{
    const uint32_t size = held->chip->part.size;
    struct fg_range range = {longest->start, longest->length};

    if (range.start >= size)
        return;
    if (!fg_ranges_overlap(&held->chip->secret, (struct fg_range){fg_range_end(range), 1}))
        range.length++;
    range.length = FG_MIN(range.length, FG_PAGE);
    range.length = FG_MIN(range.length, size - range.start);
    *LIST_ADD(&held->places) = (struct held_place){.found = {range}, .has_records = true};
}

/* The first page is a place of every chip that no factory ID proves, to know that again by. */
static bool list_places(struct held_serials *held, struct fg_error *error)
{
    READING(db, held->store);
    const struct fg_range first_page = {0, FG_PAGE};
    struct array_places all = {0};

    db_list_array_places(db, &all);
    LIST_EACH(longest, &all)
        add_place(held, longest);
    free(all.items);
    if (is_known_by_bytes(held) && !fg_ranges_overlap(&held->chip->secret, first_page))
        LIST_ADD(&held->places)->found.range = first_page;
    return db_check(db, error);
}

static bool find_names(struct held_serials *held, struct fg_error *error)
{
    READING(db, held->store);

    if (held->unit->unique_id)
        texts_add(&held->names, held->unit->unique_id);
    if (!is_known_by_bytes(held))
        return true;
    LIST_EACH(hex, &held->otp->serials) {
        AUTO(serial, line);

        if (db_get_serial(db, *hex, &line) && is_own(held, &line))
            *LIST_ADD(&held->names) = chip_name_of(&line);
    }
    LIST_EACH(place, &held->places) {
        AUTO(list_serials_response, lines);

        if (!find_lines(held, db, place, &place->found, &lines) ||
            !finder_is_of_part(lines.serials.items, &held->chip->part))
            continue;
        *LIST_ADD(&held->records) = place->found;
        if (!lines.serials.items->unique_id || is_own(held, lines.serials.items))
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
        reinstate(held, db, place, &place->found);
    db_put_unit(db, held->unit);
    return db_commit(db, error);
}

bool held_open(struct held_serials *held, struct store *store, struct unit *unit,
               struct fg_chip *chip, const struct held_otp *otp, struct fg_error *error)
{
    *held = (struct held_serials){store, unit, chip, otp};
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

static bool proves_chip(const struct held_serials *held, const struct mark *record)
{
    READING(db, held->store);
    AUTO(list_serials_response, lines);

    return find_record(held, db, record, NULL, &lines) &&
           db_serial_proves_chip(db, lines.serials.items);
}

/* The name of another socket whose chip holds the same record, or NULL. */
static const char *find_holder(const struct held_serials *held, struct sockets *sockets,
                               const struct live_socket *socket, const struct mark *record)
{
    struct peek_answers answers = peek_ask(sockets, socket, &held->chip->part, record->range);
    READING(db, held->store);
    AUTO(list_serials_response, ours);
    const char *name = NULL;

    find_record(held, db, record, NULL, &ours);
    LIST_EACH(answer, &answers) {
        AUTO(list_serials_response, theirs);

        if (find_record(held, db, &answer->seen, NULL, &theirs) && are_same(&ours, &theirs))
            name = answer->socket;
    }
    free(answers.items);
    return name;
}

static void keep_older(const struct held_serials *held, struct db *db, struct serial *line,
                       struct serial *oldest)
{
    if (!is_own(held, line) || !(line->unique_id || db_serial_proves_chip(db, line)) ||
        (oldest->serial && oldest->take_time <= line->take_time))
        return;
    serial_clear(oldest);
    *oldest = TAKE(*line);
}

char *held_proven_serial(const struct held_serials *held, struct db *db)
{
    AUTO(serial, oldest);

    LIST_EACH(hex, &held->otp->serials) {
        AUTO(serial, line);

        if (db_get_serial(db, *hex, &line))
            keep_older(held, db, &line, &oldest);
    }
    LIST_EACH(place, &held->places) {
        AUTO(list_serials_response, lines);

        if (find_lines(held, db, place, &place->now, &lines))
            keep_older(held, db, lines.serials.items, &oldest);
    }
    return FG_STEAL(oldest.serial);
}

bool held_describe(const struct held_serials *held, struct read_result *read,
                   struct fg_error *error)
{
    READING(db, held->store);
    const struct fg_ranges bytes = fg_ranges_of(read->start, read->length);

    LIST_EACH(place, &held->places) {
        AUTO(list_serials_response, lines);
        const struct fg_range record = {place->now.range.start,
                                        find_lines(held, db, place, &place->now, &lines)};

        if (!record.length || !fg_ranges_overlap(&bytes, record))
            continue;
        LIST_EACH(line, &lines.serials)
            *LIST_ADD(&read->serials) =
                (struct held_serial){FG_STEAL(line->serial), record.start, record.length};
    }
    return db_check(db, error);
}

bool held_seek_copies(struct held_serials *held, struct sockets *sockets,
                      const struct live_socket *socket, struct fg_error *error)
{
    LIST_EACH(record, &held->records) {
        const char *other =
            proves_chip(held, record) ? find_holder(held, sockets, socket, record) : NULL;
        AUTO(list_serials_response, lines);

        if (!other)
            continue;
        WRITING(db, held->store);
        if (find_record(held, db, record, NULL, &lines)) {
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
static bool is_copy(const struct held_serials *held, struct db *db, const struct held_place *place,
                    const struct list_serials_response *lines)
{
    const struct serial *line = lines->serials.items;
    AUTO(list_serials_response, found);

    if (!lines->serials.count)
        return false;
    if (!line->unique_id || !is_own(held, line))
        return true;
    if (!is_known_by_bytes(held))
        return false;
    find_lines(held, db, place, &place->found, &found);
    return !are_same(&found, lines) && !db_is_serial_gone(db, line);
}

/* A copy on a chip that has the line's own factory ID leaves that ID nothing to prove. */
static void count_copy(const struct held_serials *held, struct db *db,
                       struct list_serials_response *lines)
{
    LIST_EACH(line, &lines->serials)
        if (is_own(held, line))
            text_replace(&line->unique_id, NULL);
    add_copies(db, lines, 1);
}

/* Do the marks differ, and in more than the bytes behind a record? It then gives their records. */
static bool find_change(const struct held_serials *held, struct db *db,
                        const struct held_place *place, const struct mark *before,
                        const struct mark *after, struct list_serials_response *old,
                        struct list_serials_response *new)
{
    if (mark_equal(before, after))
        return false;
    find_lines(held, db, place, before, old);
    find_lines(held, db, place, after, new);
    return !are_same(old, new);
}

bool held_foresee(struct held_serials *held, const struct fg_target *target, bool is_serial,
                  struct fg_error *error)
{
    READING(db, held->store);

    LIST_EACH(place, &held->places) {
        const struct mark before = place->foreseen;
        AUTO(list_serials_response, old);
        AUTO(list_serials_response, lines);

        place->foreseen = overlaid(&before, target);
        if (is_serial || !find_change(held, db, place, &before, &place->foreseen, &old, &lines) ||
            !is_copy(held, db, place, &lines))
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
        AUTO(list_serials_response, new);

        if (find_change(held, db, place, &place->now, &place->foreseen, &lines, &new) &&
            lines.serials.count)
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
        if (line->state == SERIAL_VOID || !is_own(held, line))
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
        AUTO(list_serials_response, new);

        place->changes = find_change(held, db, place, &place->now, &after, &old, &new);
        if (!place->changes)
            continue;
        if (!place->is_own_copy)
            replace(held, db, &old);
        place->gets_copy = !is_serial && is_copy(held, db, place, &new);
        if (place->gets_copy)
            count_copy(held, db, &new);
        has_news |= (!place->is_own_copy && old.serials.count) || place->gets_copy;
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

        if (place->changes) {
            if (place->is_own_copy && find_lines(held, db, place, &place->now, &lines))
                add_copies(db, &lines, -1);
            place->is_own_copy = place->gets_copy;
        }
        place->now = after;
        reinstate(held, db, place, &place->now);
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
        reinstate(held, db, place, &place->now);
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
