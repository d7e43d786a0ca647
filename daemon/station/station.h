/* The station: its sockets, and all that they share. Any thread may call what station/ exports. */
#pragma once

#include "config/config.h"
#include "station/events.h"
#include "store/store.h"
#include "support/system.h"

#include <stdatomic.h>

struct fleet;

/* What a station needs of its fleet. For all else the fleet calls the station. */
struct fleet_hooks {
    /* Something has happened that the fleet may have to hear of. It must not block. */
    void (*notice)(struct fleet *fleet);
    /* Takes a block now, unless one has been taken since `blocks_taken` had this value. */
    bool (*take_block)(struct fleet *fleet, const char *pool, uint64_t blocks_taken);
};

struct station {
    const struct config *config;
    struct store *store;
    struct events *events;
    struct library *library;
    struct claims *claims;
    struct buses *buses;
    LIST_OF(struct worker *) workers;
    LIST_OF(struct courier *) couriers;
    struct fleet *fleet; /* NULL outside a fleet */
    struct fleet_hooks fleet_hooks;
    _Atomic uint64_t blocks_taken;
    struct bell keeper_bell;
    pthread_t keeper;
    bool has_keeper;
    int64_t start_time;
    atomic_bool is_stopping;
};

/* Opens the sockets. It borrows the store. */
struct station *station_open(const struct config *config, struct store *store);
/* Settles what the last daemon left open, and starts the threads. */
bool station_start(struct station *station, struct fg_error *error);
/* Lets each chip finish the operation in hand, and ends every wait. Requests may still come. */
void station_stop(struct station *station);
void station_close(struct station *station);

/* Returns NULL, with the known names in the error, if there is no such socket. */
struct worker *station_worker(struct station *station, const char *name, struct fg_error *error);

void station_tell_fleet(struct station *station);
