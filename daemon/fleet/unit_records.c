/* Each unit's record has a subject of its own that takes one message, however often it is sent. */
#include "common/times.h"
#include "fleet/internal.h"
#include "image/image.h"
#include "store/outbox.h"
#include "store/serials.h"

#define HASH_DIGITS 32
#define MOST_FOUND 500
#define DOUBTED_UNITS 1000
#define DOUBTED_MS INT64_C(86400000)

/* A serial may have any characters, and a subject may not. */
static void serial_word(const char *serial, char word[FG_SHA256_TEXT])
{
    fg_sha256_text((const uint8_t *)serial, strlen(serial), word);
    word[HASH_DIGITS] = '\0';
}

static bool read_ledger(struct station *station, const char *serial,
                        struct list_serials_response *found, struct fg_error *error)
{
    READING(db, station->store);

    db_list_serials(db, &(struct list_serials_request){(char *)serial},
                    &(struct page){INT64_MAX, UINT32_MAX}, found);
    LIST_EACH(line, &found->serials) {
        line->station = xstrdup(station->config->station);
        text_replace(&line->record, NULL);
    }
    return db_check(db, error);
}

static bool send_serial(struct fleet *fleet, const char *serial, struct fg_error *error)
{
    AUTO(list_serials_response, found);
    char word[FG_SHA256_TEXT];

    serial_word(serial, word);
    if (!read_ledger(fleet->station, serial, &found, error))
        return false;
    LIST_EACH(line, &found.serials)
        if (!message_put_changed(fleet, (struct key){SHELF_SERIALS, .name = word}, serial_type(),
                                 line, error))
            return false;
    return true;
}

bool records_send(void *context, FG_UNUSED const char *key, const struct unit *unit,
                  struct fg_error *error)
{
    struct fleet *fleet = context;
    FG_AUTO_FREE char *station = subject_of((struct key){.name = unit->station});
    FG_AUTO_FREE char *job = xprintf("%s.%s", station, unit->job);

    if (!fleet->linked_since_ms)
        return fg_fail(error, FG_UNAVAILABLE, "the fleet cannot be reached");
    LIST_EACH(serial, &unit->serials)
        if (!send_serial(fleet, *serial, error))
            return false;
    LIST_EACH(serial, &unit->replaced_serials)
        if (!send_serial(fleet, *serial, error))
            return false;
    return message_put_once(fleet, (struct key){SHELF_UNITS, job, unit->socket}, unit_type(), unit,
                            error);
}

/* NATS answers before it syncs, so an outage may have cost the last records that it took. */
void records_send_again(struct fleet *fleet)
{
    WRITING(db, fleet->station->store);
    struct fg_error ignored;

    db_return_to_outbox(db, FLEET_RECEIVER, DOUBTED_UNITS, wall_ms() - DOUBTED_MS);
    db_commit(db, &ignored);
}

/* A line that comes again has the later state, unless the station's own ledger has given it. */
static void add_line(struct list_serials_response *found, size_t own_count, struct serial *line)
{
    struct serial *place = NULL;

    LIST_EACH(known, &found->serials)
        if (text_equal(known->station, line->station) && text_equal(known->job, line->job) &&
            text_equal(known->socket, line->socket))
            place = known;
    if (place && place < found->serials.items + own_count)
        return;
    place = place ? place : LIST_ADD(&found->serials);
    serial_clear(place);
    *place = TAKE(*line);
}

bool fleet_locate_serial(struct fleet *fleet, const char *serial,
                         struct list_serials_response *found, struct fg_error *error)
{
    char word[FG_SHA256_TEXT];
    AUTO(serial, line);
    AUTO_ENTRY(entry);
    size_t own_count;

    if (!serial)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the request names no serial");
    serial_word(serial, word);
    if (!read_ledger(fleet->station, serial, found, error))
        return false;
    own_count = found->serials.count;
    do {
        if (!link_next(fleet->link, SHELF_SERIALS, word, &entry, error) ||
            !message_parse(&entry, serial_type(), &line, FROM_STORE, error))
            return false;
        if (entry.version)
            add_line(found, own_count, &line);
    } while (entry.version && found->serials.count < MOST_FOUND);
    return true;
}
