/* One call, which is one HTTP/2 stream, and its answer. Hold its session's mutex for all of it. */
#pragma once

#include "grpc/deframer.h"
#include "grpc/session.h"

struct rpc;

/* How a method is served. Those that return false leave the cause in `error`. Any may be NULL. */
struct rpc_handler {
    /* Gets a message in pieces. By default they are gathered in the call's `message`. */
    bool (*take)(struct rpc *rpc, const uint8_t *bytes, size_t length, struct fg_error *error);
    /* A method that has this takes any number of messages. */
    bool (*on_message)(struct rpc *rpc, struct fg_error *error);
    bool (*on_request)(struct rpc *rpc, struct fg_error *error);
    /*
     * Follows the whole request, without the mutex, and may block. It has the call's `call` and
     * `message` to itself. False if its thread is of no use for other work afterwards.
     */
    bool (*run)(struct rpc *rpc);
    /* When all that was to be sent has gone. */
    void (*refill)(struct rpc *rpc);
    /* Every second. */
    void (*tend)(struct rpc *rpc);
    void (*clear)(struct rpc *rpc);
};

/* What its headers say, until they are whole. */
struct request_head {
    char *verb;
    char *path;
    char *content_type;
    char *authorization;
    char *origin;
    char *timeout;
    char *encoding;
    char *accepted_encodings;
    size_t size;
};

struct rpc {
    struct chore chore; /* runs the handler */
    TAILQ_ENTRY(rpc) link;
    struct session *session;
    int32_t id;
    struct request_head head;
    const struct rpc_handler *handler;
    void *state; /* the handler's, which is freed with the call */
    struct call call;
    atomic_uint *counter; /* that it has a place in */

    struct deframer deframer;
    struct buffer message;
    size_t held_bytes;
    bool is_request_whole;
    int64_t request_due_ms;
    int64_t deadline_ms; /* the client's, or 0 */
    int64_t moved_ms;    /* when a byte last came or went, or was first there to go */

    bool answers_in_gzip;
    bool has_started_answer;
    struct buffer out;
    struct download file; /* follows `out`, and is borrowed from the call */
    uint64_t sent;
    pthread_cond_t has_drained;

    bool has_ended;       /* its status is settled, or it has been reset */
    unsigned http_status; /* 0 for 200 */
    enum code code;
    struct fg_error error;
    bool is_brief; /* its handler will answer before another thread could have woken */
    bool is_running;
    bool is_answered; /* its status has gone out */
    bool is_closed;   /* the session knows it no more */
};

struct rpc *rpc_open(struct session *session, int32_t id);
/* Frees it, unless its handler runs: then rpc_release does. */
void rpc_close(struct rpc *rpc);
void rpc_release(struct rpc *rpc);
void rpc_forget_head(struct rpc *rpc);

/* Counts so many more bytes of request against the port's memory, or with rpc_unhold none. */
bool rpc_hold(struct rpc *rpc, size_t length, struct fg_error *error);
void rpc_unhold(struct rpc *rpc);

/* These queue, and do nothing once the call has ended. */
void rpc_send(struct rpc *rpc, const struct buffer *envelopes);
/* The same, with the call's download after them, as the answer's last bytes. */
void rpc_send_file(struct rpc *rpc, const struct buffer *envelopes);
/* With FG_OK for success. The status follows from the reason, unless `code` has been set. */
void rpc_end(struct rpc *rpc, const struct fg_error *outcome);
/* Ends it with no status, even in the middle of a message. */
void rpc_reset(struct rpc *rpc, nghttp2_error_code code);

/* For `run`. After a handler's other functions, the connection sends by itself. */
void rpc_flush(struct rpc *rpc);

bool rpc_has_unsent(const struct rpc *rpc);
/* Lets go of the mutex until all has been sent. False if the call has ended. */
bool rpc_drain(struct rpc *rpc);
