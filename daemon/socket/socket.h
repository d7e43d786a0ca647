/* A socket while the daemon runs: its wiring, and the state that it shows. It knows no job. */
#pragma once

#include "common/threads.h"
#include "events/events.h"
#include "socket/wiring.h"

/* The units that have ended since the daemon started, dry runs aside. */
struct tally {
    uint64_t by_reason[FG_REASON_COUNT]; /* FG_OK for the passes */
    double seconds;
};

/* `struct socket` is the message that describes one. */
struct live_socket {
    const struct socket_config *config;
    const char *configured_part; /* in its table's spelling, or NULL */
    struct store *store;
    struct events *events;
    struct bell bell; /* wakes the thread that works the socket */

    /* These two belong to that thread. */
    struct wiring wiring;
    bool was_cut_off; /* its last unit had no chance to put the chip's settings back */

    /* The mutex guards the rest, and is never held across a transfer or a transaction. */
    pthread_mutex_t mutex;
    struct fg_error offline; /* FG_OK while the socket is online */
    uint8_t lanes;
    enum occupancy occupancy;
    struct tally tally;
    bool has_guest;
    char *serprog;     /* the address of the socket's port, if it has one */
    struct unit *unit; /* the one that runs, or the last on this chip */
};

/* It comes back offline if its wiring cannot be opened. */
struct live_socket *socket_open(const struct socket_config *config,
                                const struct fg_catalog *catalog, struct buses *buses,
                                struct store *store, struct events *events);
void socket_close(struct live_socket *socket);

/* These two are for the thread that works the socket. The first is true if what it shows changed.
 */
bool socket_try_to_connect(struct live_socket *socket);
void socket_go_offline(struct live_socket *socket, const struct fg_error *cause);

/* Any thread may call the rest. */

void socket_wake(struct live_socket *socket);
bool socket_is_online(struct live_socket *socket);
/* As configured, as simulated, or as last found. NULL if unknown. The caller frees it. */
char *socket_part(struct live_socket *socket, struct db *db);
void socket_describe(struct live_socket *socket, struct db *db, struct socket *message);
/* Publishes the socket as it is now. */
void socket_announce(struct live_socket *socket);

void socket_count(struct live_socket *socket, const struct unit *unit);
struct tally socket_tally(struct live_socket *socket);

/* `unit` may be NULL. */
void socket_show_unit(struct live_socket *socket, const struct unit *unit);
/* 0 if the socket shows no unit, or a dry run. */
enum state socket_verdict(struct live_socket *socket);
/* The chip has left, so its result no longer belongs to the socket. */
void socket_forget_chip(struct live_socket *socket);
/* Publishes a change. */
void socket_set_occupancy(struct live_socket *socket, enum occupancy occupancy);
/* Work that is no unit has the bus, or waits for it. */
void socket_set_has_guest(struct live_socket *socket, bool has_guest);
void socket_set_serprog(struct live_socket *socket, const char *address);

/* Gives a running unit of this socket its latest progress. */
void socket_add_progress(struct live_socket *socket, struct unit *unit);
void socket_set_progress(struct live_socket *socket, const struct progress *progress);
