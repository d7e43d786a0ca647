#include "station/station.h"

#include "station/keeper.h"
#include "station/library.h"
#include "station/outbox/mes.h"
#include "station/queue.h"
#include "station/serials/pools.h"
#include "station/worker.h"

struct station *station_open(const struct config *config, struct store *store)
{
    struct station *station = NEW(station);

    station->config = config;
    station->store = store;
    station->keeper_bell = BELL_INIT;
    station->start_time = wall_ms();
    station->events = events_open(store_starts(station->store));
    station->library = library_open(station->store);
    station->claims = claims_open();
    station->buses = buses_open(station->config, station->store);
    LIST_EACH(socket, &station->config->sockets)
        *LIST_ADD(&station->workers) = worker_open(station, socket);
    if (station->config->mes.url)
        *LIST_ADD(&station->couriers) = courier_open(station, mes_open(station));
    return station;
}

bool station_start(struct station *station, struct fg_error *error)
{
    if (!queue_recover(station, error))
        return false;
    LIST_EACH(courier, &station->couriers)
        if (!courier_start(*courier, error))
            return false;
    LIST_EACH(worker, &station->workers)
        if (!worker_start(*worker, error))
            return false;
    return keeper_start(station, error);
}

void station_stop(struct station *station)
{
    station->is_stopping = true;
    LIST_EACH(worker, &station->workers)
        worker_wake(*worker);
    LIST_EACH(worker, &station->workers)
        worker_join(*worker);
    keeper_join(station);
    events_stop(station->events);
}

void station_close(struct station *station)
{
    LIST_EACH(courier, &station->couriers)
        courier_close(*courier);
    free(station->couriers.items);
    LIST_EACH(worker, &station->workers)
        worker_close(*worker);
    free(station->workers.items);
    buses_close(station->buses);
    claims_close(station->claims);
    library_close(station->library);
    events_close(station->events);
    free(station);
}

struct worker *station_worker(struct station *station, const char *name, struct fg_error *error)
{
    LIST_EACH(worker, &station->workers)
        if (text_equal((*worker)->config->name, name))
            return *worker;
    fg_error_set(error, FG_NOT_FOUND, "there is no socket \"%.70s\"; the sockets are",
                 text_or(name, ""));
    LIST_EACH(socket, &station->config->sockets)
        fg_error_append(error, " %s", socket->name);
    return NULL;
}

void station_tell_fleet(struct station *station)
{
    if (station->fleet)
        station->fleet_hooks.notice(station->fleet);
}
