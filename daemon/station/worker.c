#include "station/worker.h"

#include "station/queue.h"
#include "station/run.h"
#include "station/simulation.h"
#include "store/jobs.h"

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
    pthread_cond_init(&worker->wake, NULL);
    try_to_open(worker);
    return worker;
}

static void show_unit(struct worker *worker, const struct unit *unit)
{
    struct unit *copy = model_clone(unit_type(), unit);
    LOCKED(&worker->mutex);

    if (worker->unit)
        unit_clear(worker->unit);
    free(worker->unit);
    worker->unit = copy;
}

static void rest(struct worker *worker, int64_t duration_ms)
{
    LOCKED(&worker->mutex);
    int64_t deadline_ms = monotonic_ms() + duration_ms;

    while (!worker->is_woken && cond_wait_until(&worker->wake, &worker->mutex, deadline_ms))
        continue;
    worker->is_woken = false;
}

static void log_unit(const struct unit *unit)
{
    log_line(LOG_INFO, "job %s on %s: %s%s%s%s%s%s", unit->job, unit->socket,
             state_choices()[unit->state], unit->dry_run ? " (dry run)" : "",
             unit->serial ? ", serial " : "", text_or(unit->serial, ""), unit->error ? ": " : "",
             unit->error ? unit->error->message : "");
}

/* The socket shows the result once it is on disk, and before any client hears of it. */
static bool record(struct worker *worker, const struct unit *unit, struct fg_error *error)
{
    WRITING(db, worker->station->store);
    bool has_job_changed = db_put_unit(db, unit);

    if (!db_commit(db, error))
        return false;
    show_unit(worker, unit);
    queue_announce(worker->station, db, unit, has_job_changed);
    return true;
}

static void finish(struct worker *worker, const struct unit *unit)
{
    struct fg_error error;

    for (int tries = 0; !record(worker, unit, &error); tries++) {
        if (!tries)
            log_line(LOG_ERR, "job %s on %s: cannot record the result yet: %s", unit->job,
                     unit->socket, error.message);
        if (worker->station->is_stopping)
            return;
        rest(worker, RETRY_MS);
    }
    log_unit(unit);
}

static void work_on(struct worker *worker, const struct job *job, struct unit *unit)
{
    show_unit(worker, unit);
    run_unit(worker, job, unit);
    finish(worker, unit);
    /* The node may have gone, and come back as a new one. */
    if (unit->error && text_equal(unit->error->reason, fg_reason_name(FG_BUS_ERROR))) {
        worker->was_cut_off = true;
        wiring_close(worker->station->buses, &worker->wiring);
    }
}

static void *work(void *context)
{
    struct worker *worker = context;

    prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NS);
    while (!worker->station->is_stopping) {
        struct fg_error error = {FG_OK};
        AUTO(job, job);
        AUTO(unit, unit);

        if (!worker->wiring.bus && try_to_open(worker))
            worker_announce(worker);
        if (queue_take(worker->station, worker->config->name, &job, &unit, &error))
            work_on(worker, &job, &unit);
        else
            rest(worker, worker->wiring.bus && !error.reason ? IDLE_MS : RETRY_MS);
    }
    return NULL;
}

bool worker_start(struct worker *worker, struct fg_error *error)
{
    worker->has_thread = thread_start(&worker->thread, worker->config->name, work, worker, error);
    return worker->has_thread;
}

void worker_wake(struct worker *worker)
{
    LOCKED(&worker->mutex);

    worker->is_woken = true;
    pthread_cond_signal(&worker->wake);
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
    show_unit(worker, NULL);
    free(worker);
}

static bool is_busy(const struct worker *worker)
{
    return worker->unit && worker->unit->state == STATE_RUNNING;
}

void worker_describe(struct worker *worker, struct db *db, struct socket *socket)
{
    const struct socket_config *config = worker->config;

    socket->name = xstrdup(config->name);
    socket->simulated = config->simulate;
    socket->spidev = xstrdup(config->spidev);
    socket->voltage = config->supply_mv / 1000.0;
    socket->clock_hz = config->clock_hz;
    LIST_EACH(tag, &config->tags)
        texts_add(&socket->tags, *tag);
    for (enum line line = 0; line < LINE_COUNT; line++)
        if (config->has_line[line])
            texts_add(&socket->lines, line_name(line));
    socket->queued = db_count_queued_units(db, config->name);
    socket->simulation = simulation_describe(worker);

    LOCKED(&worker->mutex);
    socket->lanes = worker->lanes;
    socket->unit = model_clone(unit_type(), worker->unit);
    socket->state = is_busy(worker) ? SOCKET_BUSY : SOCKET_IDLE;
    if (worker->offline.reason) {
        socket->state = SOCKET_OFFLINE;
        socket->error = failure_of(&worker->offline);
    }
}

void worker_announce(struct worker *worker)
{
    READING(db, worker->station->store);
    AUTO(socket, socket);

    worker_describe(worker, db, &socket);
    events_publish(worker->station->events, &(struct event){.socket = &socket}, NULL);
}

void worker_forget_chip(struct worker *worker)
{
    pthread_mutex_lock(&worker->mutex);
    if (worker->unit && !is_busy(worker)) {
        unit_clear(worker->unit);
        free(FG_STEAL(worker->unit));
    }
    pthread_mutex_unlock(&worker->mutex);
    worker_announce(worker);
}

void worker_add_progress(struct worker *worker, struct unit *unit)
{
    LOCKED(&worker->mutex);

    if (is_busy(worker) && worker->unit->number == unit->number && !unit->progress)
        unit->progress = model_clone(progress_type(), worker->unit->progress);
}

void worker_set_progress(struct worker *worker, const struct progress *progress)
{
    struct progress *copy = model_clone(progress_type(), progress);
    struct progress *old;

    events_publish(worker->station->events, &(struct event){.progress = copy}, progress->job);
    pthread_mutex_lock(&worker->mutex);
    old = worker->unit->progress;
    worker->unit->progress = copy;
    pthread_mutex_unlock(&worker->mutex);
    if (old)
        progress_clear(old);
    free(old);
}
