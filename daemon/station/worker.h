/* One socket's thread: it runs the socket's units from the store, and its lot's chips. */
#pragma once

#include "station/lots/watch.h"
#include "station/station.h"
#include "station/wiring.h"
#include "support/system.h"

/* The units that have ended since the daemon started, dry runs aside. */
struct tally {
    uint64_t by_reason[FG_REASON_COUNT]; /* FG_OK for the passes */
    double seconds;
};

/* Work on a socket's bus that is no job. It should return soon once the station is stopping. */
struct guest {
    void (*run)(struct fg_bus *bus, void *context);
    void *context;
    struct bell done;
};

struct worker {
    struct station *station;
    const struct socket_config *config;
    struct wiring wiring;
    struct watch watch;
    struct bell bell;
    pthread_t thread;
    bool has_thread;
    bool was_cut_off; /* its last unit had no chance to put the chip's settings back */
    _Atomic uint64_t cancelled_unit; /* by its number */

    /* The mutex guards the rest, and is never held across a transfer or a transaction. */
    pthread_mutex_t mutex;
    struct fg_error offline; /* FG_OK while the socket is online */
    uint8_t lanes;
    enum occupancy occupancy;
    struct tally tally;
    struct guest *guest; /* that waits or runs */
    bool has_ended;
    char *serprog;     /* the address of the socket's port, if it has one */
    struct unit *unit; /* the one that runs, or the last on this chip */
};

struct worker *worker_open(struct station *station, const struct socket_config *config);
bool worker_start(struct worker *worker, struct fg_error *error);
void worker_wake(struct worker *worker);
void worker_join(struct worker *worker);
void worker_close(struct worker *worker);

/* Runs it on the worker's thread with the chip powered, if the socket is online, and waits. */
void worker_host(struct worker *worker, void (*run)(struct fg_bus *bus, void *context),
                 void *context);

/* The rest is in worker_view.c: what the socket shows to clients. */

void worker_describe(struct worker *worker, struct db *db, struct socket *socket);
bool worker_is_online(struct worker *worker);
void worker_count(struct worker *worker, const struct unit *unit);
struct tally worker_tally(struct worker *worker);
/* Publishes the socket as it is now. */
void worker_announce(struct worker *worker);

/* `unit` may be NULL. */
void worker_show_unit(struct worker *worker, const struct unit *unit);
/* 0 if the socket shows no unit, or a dry run. */
enum state worker_shown_state(struct worker *worker);
/* The chip has left, so its result no longer belongs to the socket. */
void worker_forget_chip(struct worker *worker);
/* Publishes a change. */
void worker_set_occupancy(struct worker *worker, enum occupancy occupancy);

/* Gives a running unit of this socket its latest progress. */
void worker_add_progress(struct worker *worker, struct unit *unit);
void worker_set_progress(struct worker *worker, const struct progress *progress);
