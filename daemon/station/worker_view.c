#include "station/leases/match.h"
#include "station/simulation.h"
#include "store/jobs.h"
#include "store/leases.h"
#include "store/lots.h"

void worker_show_unit(struct worker *worker, const struct unit *unit)
{
    struct unit *copy = model_clone(unit_type(), unit);
    LOCKED(&worker->mutex);

    if (worker->unit)
        unit_clear(worker->unit);
    free(worker->unit);
    worker->unit = copy;
}

static bool is_busy(const struct worker *worker)
{
    return worker->unit && worker->unit->state == STATE_RUNNING;
}

enum state worker_shown_state(struct worker *worker)
{
    LOCKED(&worker->mutex);

    return worker->unit && !worker->unit->dry_run ? worker->unit->state : state_absent;
}

static void describe_seat(struct db *db, struct socket *socket)
{
    AUTO(lease, lease);
    AUTO(seat, seat);

    db_lease_of_socket(db, socket->name, &lease);
    socket->leased_to = FG_STEAL(lease.holder);
    db_get_seat(db, socket->name, &seat);
    socket->lot = FG_STEAL(seat.lot);
    socket->insertions = seat.insertions;
    socket->failures_in_a_row = seat.failures_in_a_row;
    socket->out_of_service = FG_STEAL(seat.out_of_service);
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
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (config->has_line[line])
            texts_add(&socket->lines, line_name(line));
        if (panel_is_active(&worker->wiring.panel, line))
            texts_add(&socket->signals, line_name(line));
    }
    socket->wear_limit = config->wear_limit;
    socket->part = match_part_of(worker, db);
    describe_seat(db, socket);
    socket->queued = db_count_queued_units(db, config->name);
    socket->simulation = simulation_describe(worker);

    LOCKED(&worker->mutex);
    socket->lanes = worker->lanes;
    socket->occupancy = worker->occupancy;
    socket->unit = model_clone(unit_type(), worker->unit);
    socket->state = is_busy(worker) || worker->guest ? SOCKET_BUSY : SOCKET_IDLE;
    socket->serprog = xstrdup(worker->serprog);
    if (worker->offline.reason) {
        socket->state = SOCKET_OFFLINE;
        socket->error = failure_of(&worker->offline);
    }
}

bool worker_is_online(struct worker *worker)
{
    LOCKED(&worker->mutex);

    return !worker->offline.reason;
}

void worker_count(struct worker *worker, const struct unit *unit)
{
    LOCKED(&worker->mutex);
    enum fg_reason reason = FG_REASON_COUNT - 1;

    if (unit->dry_run)
        return;
    while (reason != FG_OK && !unit_failed_with(unit, reason))
        reason--;
    worker->tally.by_reason[reason]++;
    worker->tally.seconds += unit->duration_ms / 1000;
}

struct tally worker_tally(struct worker *worker)
{
    LOCKED(&worker->mutex);

    return worker->tally;
}

void worker_announce(struct worker *worker)
{
    READING(db, worker->station->store);
    AUTO(socket, socket);

    worker_describe(worker, db, &socket);
    events_publish(worker->station->events, &(struct event){.socket = &socket}, NULL);
    station_tell_fleet(worker->station);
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

void worker_set_occupancy(struct worker *worker, enum occupancy occupancy)
{
    if (worker->occupancy == occupancy)
        return;
    pthread_mutex_lock(&worker->mutex);
    worker->occupancy = occupancy;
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
