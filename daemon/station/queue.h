/* Jobs from their acceptance to their end. The store is the queue, so nothing lives only here. */
#pragma once

#include "outbox/outbox.h"
#include "station/lots.h"

#define MAX_QUEUED_UNITS 10000

struct queue {
    const struct config *config;
    const struct supplies *supplies;
    const struct sockets *sockets;
    const struct lots *lots;
    struct events *events;
    struct outbox *outbox;
    /* For each socket, the number of the last unit that was cancelled while it ran. */
    _Atomic uint64_t cancelled_units[MAX_SOCKETS];
};

/* Checks a request, and turns it into the job that is on disk. `owner` is as for a lease. */
bool queue_submit(struct queue *queue, struct job *job, const char *owner, struct fg_error *error);

/* The last part of that, for a job that has its sockets and has passed intake. */
bool queue_enter(struct queue *queue, struct job *job, struct fg_error *error);

/* With the progress of its running units, after up to `wait_ms` for its end. */
bool queue_get(struct queue *queue, const char *id, int64_t wait_ms,
               const atomic_bool *is_abandoned, struct job *job, struct fg_error *error);

/* Units that wait end at once, and those that run end soon. A job that has ended stays as it is. */
bool queue_cancel(struct queue *queue, const char *id, struct fg_error *error);

_Atomic uint64_t *queue_cancelled_unit(struct queue *queue, const struct socket_config *socket);

bool queue_is_permanent(const struct job *job);

/*
 * Cancels a socket's barred units, and marks its next one as running, on disk. False if it has
 * none. `error` must come with FG_OK, and then stays so.
 */
bool queue_take(struct queue *queue, const char *socket, struct job *job, struct unit *unit,
                struct fg_error *error);

/* For a job that intake has passed: gives it its units and, if it has none, an ID, and adds it. */
void queue_add(struct queue *queue, struct db *db, struct job *job);
/* Marks a unit as running, commits, and publishes it. */
bool queue_start(struct queue *queue, struct db *db, struct unit *unit, struct fg_error *error);
/*
 * Saves a unit that has ended, with all that follows from that: its lot's and its socket's counts,
 * the outbox, and a bar on permanent steps that wait behind a failure. True if that changed the
 * job's state.
 */
bool queue_settle(struct queue *queue, struct db *db, struct unit *unit);

/* Publishes a unit after its commit, while `db` is still held, so that events keep their order. */
void queue_announce(struct queue *queue, struct db *db, const struct unit *unit,
                    bool has_job_changed);

/* Settles what the last daemon left open. Call it before the workers start. */
bool queue_recover(struct queue *queue, struct fg_error *error);
