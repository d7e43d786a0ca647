/* A place for one client's connection, and the frames that come in on it. Any thread may call. */
#pragma once

#include "grpc/session.h"

/* A place outlives its connections, so that a late event or a late answer finds its mutex. */
struct connection {
    struct session session;
    atomic_bool is_open;
    bool has_greeted;
    bool has_pinged;
    int64_t opened_ms;
    int64_t heard_ms;
    int64_t pinged_ms;
    int64_t used_ms;        /* when a call last began, or one with a login was last open */
    int64_t reset_clear_ms; /* when its resets will have been forgiven */
    unsigned continuations;
    struct rpc *ready; /* whose request is whole, for the reading thread to run */
};

void connection_init(struct connection *connection, struct hub *hub, bool is_spare);
/* Takes the socket and the address over. The place must be free. */
void connection_open(struct connection *connection, int fd, char *address);
/* Looks after deadlines and stalls. False if the connection is busy, and must be asked again. */
bool connection_tend(struct connection *connection);
/* Closes it if it has had no use for the whole timeout. True if the place is then free. */
bool connection_evict(struct connection *connection);
/* Takes no more calls, and ends those that would go on for ever. */
void connection_wind_up(struct connection *connection);
void connection_close(struct connection *connection);
