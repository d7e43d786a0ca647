/* The station: its sockets, and all that they share. Any thread may call what station/ exports. */
#pragma once

#include "config/config.h"
#include "station/events.h"
#include "store/store.h"
#include "support/system.h"

#include <stdatomic.h>

struct station {
    const struct config *config;
    struct store *store;
    struct events *events;
    struct library *library;
    struct claims *claims;
    struct buses *buses;
    LIST_OF(struct worker *) workers;
    LIST_OF(struct courier *) couriers;
    struct bell keeper_bell;
    pthread_t keeper;
    bool has_keeper;
    int64_t start_time;
    atomic_bool is_stopping;
};

/* Opens the sockets, and starts the workers. It borrows the store. Returns NULL on failure. */
struct station *station_open(const struct config *config, struct store *store,
                             struct fg_error *error);
/* Lets each chip finish the operation in hand, and ends every wait. Requests may still come. */
void station_stop(struct station *station);
void station_close(struct station *station);

/* Returns NULL, with the known names in the error, if there is no such socket. */
struct worker *station_worker(struct station *station, const char *name, struct fg_error *error);
