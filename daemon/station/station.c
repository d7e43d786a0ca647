#include "station/station.h"

#include "common/threads.h"
#include "common/times.h"
#include "outbox/mes.h"
#include "outbox/webhook.h"

struct station *station_open(const struct config *config, struct store *store)
{
    struct station *station = NEW(station);
    const atomic_bool *is_stopping = &station->is_stopping;
    struct events *events = events_open(store_starts(store));
    struct library *library = library_open(store);

    *station = (struct station){
        .config = config,
        .store = store,
        .events = events,
        .outbox = outbox_open(store, is_stopping),
        .supplies = {&config->catalog, store, library, claims_open(), &station->sockets},
        .lots = {config, &station->supplies, &station->sockets, events},
        .leases = {store, &station->sockets, is_stopping, BELL_INIT, {PTHREAD_MUTEX_INITIALIZER}},
        .start_time = wall_ms(),
    };
    station->queue = (struct queue){config, &station->supplies, &station->sockets, &station->lots,
                                    events, station->outbox};
    station->timers = (struct timers){
        &station->leases,
        {store, library, config->keep_reads_days, config->keep_images_days, is_stopping},
        is_stopping};
    sockets_open(&station->sockets, config, store, events);
    LIST_EACH(socket, &station->sockets)
        *LIST_ADD(&station->workers) = worker_open(*socket, &station->queue, is_stopping);
    webhooks_start();
    if (config->mes.url)
        outbox_add_receiver(station->outbox, mes_open(&config->mes, is_stopping));
    return station;
}

bool station_start(struct station *station, struct fg_error *error)
{
    if (!queue_recover(&station->queue, error) || !outbox_start(station->outbox, error))
        return false;
    LIST_EACH(worker, &station->workers)
        if (!worker_start(*worker, error))
            return false;
    return timers_start(&station->timers, error);
}

bool station_is_well(struct station *station)
{
    return !station->is_stopping && store_is_well(station->store);
}

void station_stop(struct station *station)
{
    station->is_stopping = true;
    LIST_EACH(socket, &station->sockets)
        socket_wake(*socket);
    LIST_EACH(worker, &station->workers)
        worker_join(*worker);
    timers_join(&station->timers);
    events_stop(station->events);
}

void station_close(struct station *station)
{
    outbox_close(station->outbox);
    LIST_EACH(worker, &station->workers)
        worker_close(*worker);
    free(station->workers.items);
    sockets_close(&station->sockets);
    claims_close(station->supplies.claims);
    library_close(station->supplies.library);
    events_close(station->events);
    webhooks_stop();
    free(station);
}
