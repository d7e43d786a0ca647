/*
 * The latest events, each rendered once in each codec. A listener holds only a cursor, so a slow
 * one costs nothing: it falls off the end, and is told to fetch the state again. Any thread may
 * call.
 */
#pragma once

#include "model/codec.h"

#include <stdatomic.h>

struct events;

/* `epoch` must rise from one start of the daemon to the next. */
struct events *events_open(uint32_t epoch);
/* Ends every wait, now and later. */
void events_stop(struct events *events);
void events_close(struct events *events);

/*
 * `listen` is called after each event but progress, on the thread that publishes it, and must not
 * block. There is one listener, which is set before the threads start.
 */
void events_set_listener(struct events *events, void (*listen)(void *context), void *context);

/* Borrows the event. `job` is the ID of the job that it is about, or NULL. */
void events_publish(struct events *events, const struct event *event, const char *job);

/* The ID of the latest event. */
uint64_t events_cursor(struct events *events);

struct event_text {
    uint64_t id;
    const char *name;
    const char *bytes; /* with a zero after them */
    size_t length;
    bool ends_job;
};

/* Which events a listener wants, and how. */
struct event_view {
    const char *job; /* or NULL for all */
    enum codec codec;
    enum role role;
};

/* Called with the events locked, so it must not block. */
typedef void event_sink(void *context, const struct event_text *event);

enum events_outcome { EVENTS_READ, EVENTS_NONE, EVENTS_MISSED, EVENTS_STOPPED };

/* Gives events after `*cursor`, waiting for some until the deadline. */
enum events_outcome events_read(struct events *events, uint64_t *cursor,
                                const struct event_view *view, int64_t deadline_ms,
                                event_sink *sink, void *context);

/*
 * Counts the jobs that have ended, and waits for the next. False at the deadline or a stop, and
 * soon after the wait has been abandoned.
 */
uint64_t events_ended_jobs(struct events *events);
bool events_await_job_end(struct events *events, uint64_t ended_jobs, int64_t deadline_ms,
                          const atomic_bool *is_abandoned);
