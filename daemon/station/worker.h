/* One socket's thread: it takes the socket's units from the store, one at a time, and runs them. */
#pragma once

#include "station/station.h"
#include "station/wiring.h"
#include "support/system.h"

struct worker {
    struct station *station;
    const struct socket_config *config;
    struct wiring wiring;
    pthread_t thread;
    bool has_thread;
    bool was_cut_off; /* its last unit had no chance to put the chip's settings back */
    _Atomic uint64_t cancelled_unit; /* by its number */

    /* The mutex guards the rest, and is never held across a transfer or a transaction. */
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    bool is_woken;
    struct fg_error offline; /* FG_OK while the socket is online */
    uint8_t lanes;
    struct unit *unit; /* the one that runs, or the last on this chip */
};

struct worker *worker_open(struct station *station, const struct socket_config *config);
bool worker_start(struct worker *worker, struct fg_error *error);
void worker_wake(struct worker *worker);
void worker_join(struct worker *worker);
void worker_close(struct worker *worker);

void worker_describe(struct worker *worker, struct db *db, struct socket *socket);
/* Publishes the socket as it is now. */
void worker_announce(struct worker *worker);
/* The chip has left, so its result no longer belongs to the socket. */
void worker_forget_chip(struct worker *worker);

/* Gives a running unit of this socket its latest progress. */
void worker_add_progress(struct worker *worker, struct unit *unit);
void worker_set_progress(struct worker *worker, const struct progress *progress);
