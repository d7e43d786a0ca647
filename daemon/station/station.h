/*
 * The station: its parts, put together. Each part holds what it needs of the others, and none knows
 * this struct. Any thread may call what station/ exports.
 */
#pragma once

#include "station/timers.h"
#include "station/worker.h"

struct station {
    const struct config *config;
    struct store *store;
    struct events *events;
    struct outbox *outbox;
    struct supplies supplies;
    struct sockets sockets;
    struct lots lots;
    struct leases leases;
    struct queue queue;
    struct timers timers;
    LIST_OF(struct worker *) workers;
    int64_t start_time;
    const char *grpc_address; /* or NULL */
    atomic_bool is_stopping;
    atomic_size_t request_weight; /* of those that run */
};

/* Opens the sockets. It borrows the store. */
struct station *station_open(const struct config *config, struct store *store);
/* Settles what the last daemon left open, and starts the threads. */
bool station_start(struct station *station, struct fg_error *error);
/* It is not stopping, and the store's last write went well. */
bool station_is_well(struct station *station);
/* Lets each chip finish the operation in hand, and ends every wait. Requests may still come. */
void station_stop(struct station *station);
void station_close(struct station *station);
