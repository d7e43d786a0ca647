#include "station/queue.h"

#include "station/intake.h"
#include "station/kept.h"
#include "station/leases/leases.h"
#include "station/leases/match.h"
#include "station/lots/lots.h"
#include "station/lots/service.h"
#include "station/outbox/courier.h"
#include "station/steps/step.h"
#include "station/worker.h"
#include "store/fleet.h"
#include "store/images.h"
#include "store/jobs.h"

#define JOB_ID_BYTES 6

void unit_end(struct unit *unit, const struct fg_error *error)
{
    unit->end_time = wall_ms();
    unit->state = error ? state_of_reason(error->reason) : STATE_PASSED;
    unit->error = error ? failure_of(error) : NULL;
}

static void announce_job(struct station *station, struct db *db, const char *id)
{
    AUTO(job, job);

    if (db_get_job(db, id, &job))
        events_publish(station->events, &(struct event){.job = &job}, id);
}

void queue_announce(struct station *station, struct db *db, const struct unit *unit,
                    bool has_job_changed)
{
    events_publish(station->events, &(struct event){.unit = (struct unit *)unit}, unit->job);
    if (has_job_changed)
        announce_job(station, db, unit->job);
    if (unit->lot)
        lots_announce(station, db, unit->lot, false);
    LIST_EACH(courier, &station->couriers)
        courier_wake(*courier);
    station_tell_fleet(station);
}

bool queue_settle(struct station *station, struct db *db, struct unit *unit)
{
    uint32_t max_failures = unit->lot ? lots_count(db, unit) : 0;

    kept_explain(db, unit);
    service_count(station, db, unit, max_failures);
    LIST_EACH(courier, &station->couriers)
        if (!unit->dry_run)
            courier_add(*courier, db, unit);
    return db_put_unit(db, unit);
}

void queue_add(struct station *station, struct db *db, struct job *job)
{
    struct fg_error ignored;

    if (!job->id)
        job->id = random_hex(JOB_ID_BYTES);
    job->state = STATE_QUEUED;
    job->create_time = wall_ms();
    LIST_EACH(name, &job->sockets) {
        struct unit *unit = LIST_ADD(&job->units);

        unit->socket = xstrdup(*name);
        unit->state = STATE_QUEUED;
        unit->job = xstrdup(job->id);
        unit->simulated = station_worker(station, *name, &ignored)->config->simulate;
        unit->dry_run = job->dry_run;
        unit->station = xstrdup(station->config->station);
        unit->lot = xstrdup(job->lot);
        unit->recipe = xstrdup(job->recipe);
        unit->recipe_revision = job->recipe_revision;
        unit->operator_ = xstrdup(job->operator_);
        LIST_EACH(image, &job->images)
            texts_add(&unit->images, *image);
    }
    db_add_job(db, job);
    if (job->fleet)
        db_add_fleet_job(db, job->id);
}

/* Replaces the request by the job that has its request ID, if there is one. */
static bool find_repeat(struct db *db, struct job *job)
{
    FG_AUTO_FREE char *id = job->request_id ? db_job_of_request(db, job->request_id) : NULL;

    if (!id)
        return false;
    job_clear(job);
    return db_get_job(db, id, job);
}

static bool is_repeat(struct station *station, struct job *job)
{
    READING(db, station->store);

    return find_repeat(db, job);
}

bool queue_enter(struct station *station, struct job *job, struct fg_error *error)
{
    WRITING(db, station->store);

    if (find_repeat(db, job))
        return true;
    if (db_count_queued_units(db, NULL) + job->sockets.count > MAX_QUEUED_UNITS)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "the queue is full: at most %d units may wait",
                       MAX_QUEUED_UNITS);
    LIST_EACH(image, &job->images)
        if (!db_found(db, db_touch_image(db, *image), "image", *image, error))
            return false;
    LIST_EACH(name, &job->sockets)
        if (!lots_check_free(db, *name, error) || !leases_check(db, *name, job->lease, error))
            return false;
    queue_add(station, db, job);
    if (!db_commit(db, error))
        return false;
    events_publish(station->events, &(struct event){.job = job}, job->id);
    LIST_EACH(name, &job->sockets)
        worker_wake(station_worker(station, *name, error));
    return true;
}

bool queue_submit(struct station *station, struct job *job, const char *owner,
                  struct fg_error *error)
{
    /* A repeat is answered even if its image has since been deleted. */
    return (job->request_id && is_repeat(station, job)) ||
           ((!job->match || match_choose(station, job, error)) &&
            (!job->lease || leases_fill_job(station, job, owner, error)) &&
            intake_job(station, job, error) && queue_enter(station, job, error));
}

static bool is_open(struct station *station, const char *id)
{
    READING(db, station->store);
    enum state state = db_job_state(db, id);

    return state && !state_is_final(state);
}

bool queue_get(struct station *station, const char *id, int64_t wait_ms, struct job *job,
               struct fg_error *error)
{
    int64_t deadline_ms = monotonic_ms() + wait_ms;
    uint64_t ended_jobs;

    do
        ended_jobs = events_ended_jobs(station->events);
    while (wait_ms && is_open(station, id) &&
           events_await_job_end(station->events, ended_jobs, deadline_ms));

    READING(db, station->store);
    if (!db_found(db, db_get_job(db, id, job), "job", id, error))
        return false;
    LIST_EACH(unit, &job->units) {
        struct fg_error ignored;
        struct worker *worker =
            unit->state == STATE_RUNNING ? station_worker(station, unit->socket, &ignored) : NULL;

        if (worker)
            worker_add_progress(worker, unit);
    }
    return true;
}

bool queue_cancel(struct station *station, const char *id, struct fg_error *error)
{
    const struct fg_error cause = {FG_CANCELLED, "the job was cancelled before this unit started"};
    WRITING(db, station->store);
    AUTO(job, job);
    bool is_ended[MAX_SOCKETS] = {0};
    bool has_job_changed = false;

    if (!db_found(db, db_get_job(db, id, &job), "job", id, error))
        return false;
    LIST_EACH(unit, &job.units) {
        if (unit->state == STATE_RUNNING)
            station_worker(station, unit->socket, error)->cancelled_unit = unit->number;
        if (unit->state != STATE_QUEUED)
            continue;
        unit_end(unit, &cause);
        has_job_changed |= queue_settle(station, db, unit);
        is_ended[unit - job.units.items] = true;
    }
    if (!db_commit(db, error))
        return false;
    LIST_EACH(unit, &job.units)
        if (is_ended[unit - job.units.items])
            queue_announce(station, db, unit, false);
    if (has_job_changed)
        announce_job(station, db, id);
    return true;
}

bool queue_start(struct station *station, struct db *db, struct unit *unit, struct fg_error *error)
{
    bool has_job_changed;

    unit->state = STATE_RUNNING;
    unit->start_time = wall_ms();
    has_job_changed = db_put_unit(db, unit);
    if (!db_commit(db, error))
        return false;
    queue_announce(station, db, unit, has_job_changed);
    return true;
}

bool queue_take(struct station *station, const char *socket, struct job *job, struct unit *unit,
                struct fg_error *error)
{
    WRITING(db, station->store);

    if (db_first_queued_unit(db, socket, unit) && db_get_job_without_units(db, unit->job, job))
        return queue_start(station, db, unit, error);
    db_check(db, error);
    return false;
}

/* False, with the cause, if the unit cannot stay open. */
static bool may_go_on(struct station *station, struct db *db, const struct unit *unit,
                      struct fg_error *cause)
{
    struct worker *worker = station_worker(station, unit->socket, cause);
    AUTO(job, job);

    if (worker && unit->state == STATE_RUNNING)
        worker->was_cut_off = true;
    if (unit->state == STATE_RUNNING)
        return fg_fail(cause, FG_INTERRUPTED,
                       "the station stopped while this unit ran: run the job on this chip again");
    if (!worker)
        return fg_fail(cause, FG_SOCKET_OFFLINE, "the socket is no longer in the configuration");
    if (!db_get_job_without_units(db, unit->job, &job))
        return true;
    if (job.fleet)
        return fg_fail(cause, FG_INTERRUPTED,
                       "the station stopped after it took this job from the fleet");
    return job.dry_run || !steps_first_permanent(&job) ||
           fg_fail(cause, FG_INTERRUPTED,
                   "the station stopped while this unit waited, and the socket may now hold "
                   "another chip: its permanent steps were not run. Submit the job again");
}

bool queue_recover(struct station *station, struct fg_error *error)
{
    WRITING(db, station->store);
    AUTO(list_units_response, open);

    lots_recover(db);
    leases_recover(db);
    db_list_open_units(db, &open);
    LIST_EACH(unit, &open.units) {
        struct fg_error cause;

        if (!db_check(db, error) || may_go_on(station, db, unit, &cause))
            continue;
        log_line(LOG_WARNING, "job %s on %s: %s", unit->job, unit->socket, cause.message);
        unit_end(unit, &cause);
        queue_settle(station, db, unit);
    }
    return db_commit(db, error);
}
