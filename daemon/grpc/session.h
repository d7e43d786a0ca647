/* One connection's HTTP/2 state, and its way out. Hold `mutex` for everything here and in its
 * calls. */
#pragma once

#include "access/gate.h"
#include "api/api.h"
#include "grpc/poller.h"
#include "grpc/transport.h"

#include <nghttp2/nghttp2.h>
#include <sys/queue.h>

/* What all connections share. */
struct hub {
    struct station *station;
    struct fleet *fleet;
    struct gate *gate;
    struct poller *poller;
    struct tls tls;
    int64_t timeout_ms;
    atomic_uint calls;
    atomic_uint anonymous_calls;
    atomic_uint health_watches; /* which last, and so must not take the places of probes */
    atomic_uint left_calls;
    atomic_size_t held_bytes;
};

TAILQ_HEAD(rpcs, rpc);

struct session {
    struct chore chore; /* for when its socket is ready */
    pthread_mutex_t mutex;
    struct hub *hub;
    nghttp2_session *h2;
    struct transport transport;
    char *address;
    struct last_login last_login;
    struct rpcs rpcs;
    bool is_spare;
    bool is_over; /* nothing more can be sent, or needs to be */

    struct buffer out;
    size_t sent;
    int64_t sent_ms;  /* when `out` was last empty, or got shorter */
    uint32_t watched; /* the events that the poller waits for */
};

/* Sends what the socket takes, and leaves the rest to the poller. It may close calls. */
void session_flush(struct session *session);
