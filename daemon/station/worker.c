#include "station/worker.h"

#include "station/lots/lots.h"
#include "station/queue.h"
#include "station/run.h"
#include "station/signals.h"

#include <sys/prctl.h>

#define RETRY_MS 1000
#define IDLE_MS 3600000
/* The default of 50 us would be added to every wait for a page. */
#define TIMER_SLACK_NS 1000

/* True if that changed what the socket shows. */
static bool try_to_open(struct worker *worker)
{
    struct fg_error error = {FG_OK};
    bool ok = wiring_open(worker->station->buses, worker->config, &worker->wiring, &error);
    LOCKED(&worker->mutex);
    bool is_news =
        ok ? worker->offline.reason : strcmp(worker->offline.message, error.message) != 0;

    worker->offline = ok ? (struct fg_error){FG_OK} : error;
    worker->lanes = ok ? worker->wiring.bus->lanes : worker->config->lanes;
    if (is_news)
        log_line(ok ? LOG_INFO : LOG_WARNING, "socket %s is %s%s", worker->config->name,
                 ok ? "online" : "offline: ", worker->offline.message);
    if (ok && worker->lanes < worker->config->lanes)
        log_line(LOG_WARNING, "socket %s: the controller grants %u of %u lanes",
                 worker->config->name, worker->lanes, worker->config->lanes);
    return is_news;
}

struct worker *worker_open(struct station *station, const struct socket_config *config)
{
    struct worker *worker = NEW(worker);

    worker->station = station;
    worker->config = config;
    pthread_mutex_init(&worker->mutex, NULL);
    pthread_mutex_init(&worker->wiring.sim_mutex, NULL);
    worker->bell = BELL_INIT;
    try_to_open(worker);
    return worker;
}

/* The node or a line may have gone, and come back as a new one. */
static void go_offline(struct worker *worker, const struct fg_error *cause)
{
    log_line(LOG_WARNING, "socket %s: %s", worker->config->name, cause->message);
    wiring_close(worker->station->buses, &worker->wiring);
    LOCKED(&worker->mutex);
    worker->offline = *cause;
    worker->offline.reason = FG_SOCKET_OFFLINE;
}

static void log_unit(const struct unit *unit)
{
    log_line(LOG_INFO, "job %s on %s: %s%s%s%s%s%s", unit->job, unit->socket,
             state_choices()[unit->state], unit->dry_run ? " (dry run)" : "",
             unit->serial ? ", serial " : "", text_or(unit->serial, ""), unit->error ? ": " : "",
             unit->error ? unit->error->message : "");
}

/* The socket shows the result once it is on disk, and before any client hears of it. */
static bool record(struct worker *worker, struct unit *unit, struct fg_error *error)
{
    WRITING(db, worker->station->store);
    bool has_job_changed = queue_settle(worker->station, db, unit);

    if (unit->lot)
        watch_save(worker, db);
    if (!db_commit(db, error))
        return false;
    worker_show_unit(worker, unit);
    worker_count(worker, unit);
    queue_announce(worker->station, db, unit, has_job_changed);
    return true;
}

static bool finish(struct worker *worker, struct unit *unit)
{
    struct fg_error error;

    for (int tries = 0; !record(worker, unit, &error); tries++) {
        if (!tries)
            log_line(LOG_ERR, "job %s on %s: cannot record the result yet: %s", unit->job,
                     unit->socket, error.message);
        if (worker->station->is_stopping)
            return false;
        bell_wait(&worker->bell, RETRY_MS);
    }
    log_unit(unit);
    return true;
}

static void work_on(struct worker *worker, const struct job *job, struct unit *unit)
{
    struct fg_error error;
    uint32_t mark_address;

    if (worker->wiring.bus &&
        !((unit->lot || watch_catch_up(worker, &error)) && signals_begin(worker, &error)))
        go_offline(worker, &error);
    worker_show_unit(worker, unit);
    mark_address = run_unit(worker, job, unit);
    if (unit->lot)
        watch_learn(worker, unit, mark_address);
    if (!signals_show(worker, finish(worker, unit) ? unit : NULL, &error) ||
        !signals_end(worker, &error)) {
        go_offline(worker, &error);
    } else if (unit_failed_with(unit, FG_BUS_ERROR)) {
        worker->was_cut_off = true;
        wiring_close(worker->station->buses, &worker->wiring);
    }
    worker_announce(worker);
}

static struct guest *waiting_guest(struct worker *worker, bool is_last_call)
{
    LOCKED(&worker->mutex);

    worker->has_ended = is_last_call;
    return worker->guest;
}

/* What the guest has done to the chip is not known, so no result stands beside it afterwards. */
static void host(struct worker *worker, struct guest *guest)
{
    struct fg_bus *bus = worker->wiring.bus;
    struct fg_error error;

    if (bus && !worker->station->is_stopping) {
        bool ok =
            signals_begin(worker, &error) && fg_bus_set_power(bus, true, FG_POWER_UP_US, &error);

        worker_forget_chip(worker);
        if (ok)
            guest->run(bus, guest->context);
        if (!ok || !fg_bus_set_power(bus, false, FG_POWER_DOWN_US, &error) ||
            !signals_end(worker, &error))
            go_offline(worker, &error);
    }
    pthread_mutex_lock(&worker->mutex);
    worker->guest = NULL;
    pthread_mutex_unlock(&worker->mutex);
    worker_announce(worker);
    bell_ring(&guest->done);
}

void worker_host(struct worker *worker, void (*run)(struct fg_bus *bus, void *context),
                 void *context)
{
    struct guest guest = {run, context, BELL_INIT};
    bool is_taken;

    pthread_mutex_lock(&worker->mutex);
    is_taken = !worker->has_ended && !worker->guest;
    if (is_taken)
        worker->guest = &guest;
    pthread_mutex_unlock(&worker->mutex);
    worker_wake(worker);
    while (is_taken && !bell_wait(&guest.done, IDLE_MS))
        continue;
}

/* Until the worker is woken, or its lot has a chip for it. */
static bool await_chip(struct worker *worker, struct job *job, struct unit *unit)
{
    struct fg_error error;
    int64_t pause_ms;
    bool is_ready;

    watch_refresh(worker);
    do {
        if (!watch_tick(worker, &is_ready, &error)) {
            go_offline(worker, &error);
            worker_announce(worker);
            return false;
        }
        if (is_ready && lots_take(worker, job, unit))
            return true;
        pause_ms = watch_pause_ms(worker);
    } while (!bell_wait(&worker->bell, pause_ms ? pause_ms : IDLE_MS));
    return false;
}

static void *work(void *context)
{
    struct worker *worker = context;
    struct guest *guest;

    prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NS);
    while (!worker->station->is_stopping) {
        struct fg_error error = {FG_OK};
        AUTO(job, job);
        AUTO(unit, unit);

        if (!worker->wiring.bus && try_to_open(worker))
            worker_announce(worker);
        if ((guest = waiting_guest(worker, false)))
            host(worker, guest);
        else if (queue_take(worker->station, worker->config->name, &job, &unit, &error) ||
                 (worker->wiring.bus && !error.reason && await_chip(worker, &job, &unit)))
            work_on(worker, &job, &unit);
        else if (error.reason || !worker->wiring.bus)
            bell_wait(&worker->bell, RETRY_MS);
    }
    if ((guest = waiting_guest(worker, true)))
        host(worker, guest);
    return NULL;
}

bool worker_start(struct worker *worker, struct fg_error *error)
{
    worker->has_thread = thread_start(&worker->thread, worker->config->name, work, worker, error);
    return worker->has_thread;
}

void worker_wake(struct worker *worker)
{
    bell_ring(&worker->bell);
}

void worker_join(struct worker *worker)
{
    if (worker->has_thread)
        pthread_join(worker->thread, NULL);
    worker->has_thread = false;
}

void worker_close(struct worker *worker)
{
    wiring_close(worker->station->buses, &worker->wiring);
    worker_show_unit(worker, NULL);
    seat_clear(&worker->watch.seat);
    free(worker->serprog);
    free(worker);
}
