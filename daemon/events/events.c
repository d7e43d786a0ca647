#include "events/events.h"

#include "common/threads.h"
#include "common/times.h"
#include "model/json.h"

#define RING_SIZE 8192
#define RING_BYTES (2 * FG_MIB)
#define READ_BYTES (32 * FG_KIB)
#define IDS_PER_EPOCH UINT64_C(10000000000)
/* Progress wakes the listeners no more often than this, however many sockets report it. */
#define WAKE_EVERY_MS 150

struct entry {
    const char *name;
    char *job;
    char *json;
    char *viewer_json; /* NULL if it is the same */
    size_t size;
    bool ends_job;
};

struct events {
    pthread_mutex_t mutex;
    pthread_cond_t has_news;
    pthread_cond_t has_ended_job;
    bool is_stopped;
    uint64_t dropped_id; /* the ring holds the events after this one, up to `last_id` */
    uint64_t last_id;
    uint64_t ended_jobs;
    int64_t woken_ms;
    size_t bytes;
    void (*listen)(void *context);
    void *context;
    struct entry ring[RING_SIZE];
};

struct events *events_open(uint32_t epoch)
{
    struct events *events = NEW(events);

    pthread_mutex_init(&events->mutex, NULL);
    pthread_cond_init(&events->has_news, NULL);
    pthread_cond_init(&events->has_ended_job, NULL);
    events->dropped_id = events->last_id = epoch * IDS_PER_EPOCH;
    return events;
}

void events_stop(struct events *events)
{
    LOCKED(&events->mutex);

    events->is_stopped = true;
    pthread_cond_broadcast(&events->has_news);
    pthread_cond_broadcast(&events->has_ended_job);
}

static void drop_oldest(struct events *events)
{
    struct entry *entry = &events->ring[++events->dropped_id % RING_SIZE];

    events->bytes -= entry->size;
    free(entry->job);
    free(entry->json);
    free(entry->viewer_json);
}

void events_close(struct events *events)
{
    while (events && events->dropped_id < events->last_id)
        drop_oldest(events);
    free(events);
}

void events_set_listener(struct events *events, void (*listen)(void *context), void *context)
{
    events->listen = listen;
    events->context = context;
}

void events_publish(struct events *events, const struct event *event, const char *job)
{
    FG_AUTO_FREE char *json = model_to_json(event_type(), event);
    FG_AUTO_FREE char *viewer_json =
        event->progress ? NULL : model_to_json_for(ROLE_VIEWER, event_type(), event);
    struct entry entry = {model_chosen(event_type(), event)->name, xstrdup(job),
                          .size = strlen(json), event->job && state_is_final(event->job->state)};
    int64_t now_ms = monotonic_ms();
    bool wakes;

    pthread_mutex_lock(&events->mutex);
    while (events->last_id - events->dropped_id == RING_SIZE || events->bytes > RING_BYTES)
        drop_oldest(events);
    entry.json = xprintf("{\"id\":%" PRIu64 ",%s", ++events->last_id, json + 1);
    if (viewer_json && strcmp(json, viewer_json) != 0)
        entry.viewer_json = xprintf("{\"id\":%" PRIu64 ",%s", events->last_id, viewer_json + 1);
    events->ring[events->last_id % RING_SIZE] = entry;
    events->bytes += entry.size;
    events->ended_jobs += entry.ends_job;
    wakes = !event->progress || now_ms - events->woken_ms >= WAKE_EVERY_MS;
    if (wakes)
        events->woken_ms = now_ms;
    pthread_mutex_unlock(&events->mutex);

    if (entry.ends_job)
        pthread_cond_broadcast(&events->has_ended_job);
    if (wakes)
        pthread_cond_broadcast(&events->has_news);
    if (events->listen && !event->progress)
        events->listen(events->context);
}

uint64_t events_cursor(struct events *events)
{
    LOCKED(&events->mutex);

    return events->last_id;
}

enum events_outcome events_read(struct events *events, uint64_t *cursor, const char *job,
                                int64_t deadline_ms, event_sink *sink, void *context)
{
    LOCKED(&events->mutex);
    size_t bytes = 0;

    do {
        if (*cursor < events->dropped_id || *cursor > events->last_id) {
            *cursor = events->last_id;
            return EVENTS_MISSED;
        }
        while (*cursor < events->last_id && bytes < READ_BYTES) {
            const struct entry *entry = &events->ring[++*cursor % RING_SIZE];

            if (job && !text_equal(job, entry->job))
                continue;
            sink(context, &(struct event_text){*cursor, entry->name, entry->json, entry->ends_job,
                                               entry->viewer_json});
            bytes += entry->size;
        }
        if (bytes)
            return EVENTS_READ;
        if (events->is_stopped)
            return EVENTS_STOPPED;
    } while (cond_wait_until(&events->has_news, &events->mutex, deadline_ms));
    return EVENTS_NONE;
}

uint64_t events_ended_jobs(struct events *events)
{
    LOCKED(&events->mutex);

    return events->ended_jobs;
}

bool events_await_job_end(struct events *events, uint64_t ended_jobs, int64_t deadline_ms)
{
    LOCKED(&events->mutex);

    while (events->ended_jobs == ended_jobs)
        if (events->is_stopped ||
            !cond_wait_until(&events->has_ended_job, &events->mutex, deadline_ms))
            return false;
    return true;
}
