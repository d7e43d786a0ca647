#include "station/outbox/courier.h"

#include "store/outbox.h"
#include "support/system.h"

#define FIRST_BACK_OFF_MS 500
#define IDLE_MS 3600000
/* Dropping entries costs a sync, which workers would wait for. A crash repeats at most these. */
#define DROP_EVERY 50

struct courier {
    struct station *station;
    struct receiver receiver;
    struct bell bell;
    pthread_t thread;
    bool has_thread;
    int64_t sent; /* the place of the last entry that the receiver took */
    unsigned undropped;
    pthread_mutex_t mutex;
    char *error;
};

struct courier *courier_open(struct station *station, struct receiver receiver)
{
    struct courier *courier = NEW(courier);

    *courier = (struct courier){station, receiver, BELL_INIT, .mutex = PTHREAD_MUTEX_INITIALIZER};
    return courier;
}

static void drop_sent(struct courier *courier)
{
    WRITING(db, courier->station->store);
    struct fg_error ignored;

    db_drop_from_outbox(db, courier->receiver.name, courier->sent);
    if (db_commit(db, &ignored))
        courier->undropped = 0;
}

static bool fetch(struct courier *courier, int64_t *place, struct unit *unit,
                  struct fg_error *error)
{
    READING(db, courier->station->store);

    db_next_in_outbox(db, courier->receiver.name, place, unit);
    return db_check(db, error);
}

static bool send_next(struct courier *courier, bool *is_empty, struct fg_error *error)
{
    FG_AUTO_FREE char *key = NULL;
    int64_t place = courier->sent;
    AUTO(unit, unit);

    if (!fetch(courier, &place, &unit, error))
        return false;
    *is_empty = !unit.job;
    if (*is_empty)
        return true;
    key = xprintf("%s/%s/%s", unit.station, unit.job, unit.socket);
    if (!courier->receiver.send(courier->receiver.context, key, &unit, error))
        return false;
    courier->sent = place;
    courier->undropped++;
    return true;
}

static void note(struct courier *courier, const char *error)
{
    LOCKED(&courier->mutex);

    if (!error != !courier->error)
        log_line(error ? LOG_WARNING : LOG_INFO, "outbox to %s: %s", courier->receiver.name,
                 text_or(error, "delivering again"));
    text_replace(&courier->error, xstrdup(error));
}

/* New units ring the bell too, and must not shorten the wait. */
static void back_off(struct courier *courier, int64_t duration_ms)
{
    const int64_t deadline_ms = monotonic_ms() + duration_ms;

    while (!courier->station->is_stopping &&
           bell_wait(&courier->bell, deadline_ms - monotonic_ms()))
        continue;
}

static void *deliver(void *context)
{
    struct courier *courier = context;
    int64_t back_off_ms = 0;

    while (!courier->station->is_stopping) {
        struct fg_error error;
        bool is_empty = false;
        bool ok = send_next(courier, &is_empty, &error);

        note(courier, ok ? NULL : error.message);
        if (courier->undropped >= (ok && !is_empty ? DROP_EVERY : 1))
            drop_sent(courier);
        back_off_ms = ok ? 0
                         : FG_MAX(FG_MIN(2 * back_off_ms, courier->receiver.longest_back_off_ms),
                                  FIRST_BACK_OFF_MS);
        if (!ok)
            back_off(courier, back_off_ms);
        else if (is_empty)
            bell_wait(&courier->bell, IDLE_MS);
    }
    if (courier->undropped)
        drop_sent(courier);
    return NULL;
}

bool courier_start(struct courier *courier, struct fg_error *error)
{
    courier->has_thread =
        thread_start(&courier->thread, courier->receiver.name, deliver, courier, error);
    return courier->has_thread;
}

void courier_close(struct courier *courier)
{
    bell_ring(&courier->bell);
    if (courier->has_thread)
        pthread_join(courier->thread, NULL);
    if (courier->receiver.close)
        courier->receiver.close(courier->receiver.context);
    free(courier->error);
    free(courier);
}

void courier_add(struct courier *courier, struct db *db, const struct unit *unit)
{
    db_add_to_outbox(db, courier->receiver.name, unit->number);
}

void courier_wake(struct courier *courier)
{
    bell_ring(&courier->bell);
}

struct delivery *courier_describe(struct station *station, struct db *db, const char *name)
{
    LIST_EACH(each, &station->couriers) {
        struct courier *courier = *each;
        struct delivery *delivery;

        if (strcmp(courier->receiver.name, name) != 0)
            continue;
        delivery = NEW(delivery);
        delivery->pending = db_count_outbox(db, name);
        LOCKED(&courier->mutex);
        delivery->error = xstrdup(courier->error);
        return delivery;
    }
    return NULL;
}
