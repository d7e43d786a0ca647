#include "events/events.h"

#include "common/threads.h"
#include "common/times.h"

#define RING_SIZE 8192
#define RING_BYTES (2 * FG_MIB)
#define READ_BYTES (32 * FG_KIB)
#define IDS_PER_EPOCH UINT64_C(10000000000)
/* Progress wakes the listeners no more often than this, however many sockets report it. */
#define WAKE_EVERY_MS 150

enum { WHOLE, CENSORED, VERSIONS };

struct entry {
    const char *name;
    char *job;
    struct bytes texts[VERSIONS][CODEC_COUNT]; /* the censored ones are NULL if they are the same */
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

static size_t size_of(const struct entry *entry)
{
    return entry->texts[WHOLE][CODEC_JSON].length;
}

static void drop_oldest(struct events *events)
{
    struct entry *entry = &events->ring[++events->dropped_id % RING_SIZE];

    events->bytes -= size_of(entry);
    free(entry->job);
    for (int version = 0; version < VERSIONS; version++)
        for (int codec = 0; codec < CODEC_COUNT; codec++)
            free(entry->texts[version][codec].data);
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

struct drafts {
    struct buffer texts[VERSIONS][CODEC_COUNT];
};

static void drafts_free(struct drafts *drafts)
{
    for (int version = 0; version < VERSIONS; version++)
        for (int codec = 0; codec < CODEC_COUNT; codec++)
            buffer_free(&drafts->texts[version][codec]);
}

static void draft(struct drafts *drafts, const struct event *event)
{
    struct buffer *whole = drafts->texts[WHOLE];
    struct buffer *censored = drafts->texts[CENSORED];

    model_write_json(&whole[CODEC_JSON], ROLE_ENGINEER, event_type(), event);
    model_write_binary(&whole[CODEC_BINARY], ROLE_ENGINEER, event_type(), event);
    if (event->progress)
        return;
    model_write_json(&censored[CODEC_JSON], ROLE_VIEWER, event_type(), event);
    if (censored[CODEC_JSON].length == whole[CODEC_JSON].length)
        buffer_free(&censored[CODEC_JSON]);
    else
        model_write_binary(&censored[CODEC_BINARY], ROLE_VIEWER, event_type(), event);
}

/* The ID is known only under the lock, so it is put before the fields that are rendered already. */
static struct bytes with_id(const struct buffer *draft, enum codec codec, uint64_t id)
{
    const size_t brace = codec == CODEC_JSON;
    struct buffer text = {0};

    if (!draft->length)
        return (struct bytes){0};
    model_write(&text, codec, ROLE_ENGINEER, event_type(), &(struct event){id});
    if (brace)
        text.bytes[text.length - 1] = ',';
    buffer_add(&text, draft->bytes + brace, draft->length - brace);
    return (struct bytes){xrealloc(text.bytes, text.length + 1), text.length};
}

void events_publish(struct events *events, const struct event *event, const char *job)
{
    __attribute__((cleanup(drafts_free))) struct drafts drafts = {0};
    struct entry entry = {model_chosen(event_type(), event)->name, xstrdup(job),
                          .ends_job = event->job && state_is_final(event->job->state)};
    int64_t now_ms = monotonic_ms();
    bool wakes;

    draft(&drafts, event);
    pthread_mutex_lock(&events->mutex);
    while (events->last_id - events->dropped_id == RING_SIZE || events->bytes > RING_BYTES)
        drop_oldest(events);
    events->last_id++;
    for (int version = 0; version < VERSIONS; version++)
        for (int codec = 0; codec < CODEC_COUNT; codec++)
            entry.texts[version][codec] =
                with_id(&drafts.texts[version][codec], codec, events->last_id);
    events->ring[events->last_id % RING_SIZE] = entry;
    events->bytes += size_of(&entry);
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

enum events_outcome events_read(struct events *events, uint64_t *cursor,
                                const struct event_view *view, int64_t deadline_ms,
                                event_sink *sink, void *context)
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
            const struct bytes *text = &entry->texts[CENSORED][view->codec];

            if (view->job && !text_equal(view->job, entry->job))
                continue;
            if (view->role == ROLE_ENGINEER || !text->data)
                text = &entry->texts[WHOLE][view->codec];
            sink(context, &(struct event_text){*cursor, entry->name, (const char *)text->data,
                                               text->length, entry->ends_job});
            bytes += size_of(entry);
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

bool events_await_job_end(struct events *events, uint64_t ended_jobs, int64_t deadline_ms,
                          const atomic_bool *is_abandoned)
{
    LOCKED(&events->mutex);

    while (events->ended_jobs == ended_jobs) {
        if (events->is_stopped || *is_abandoned || monotonic_ms() >= deadline_ms)
            return false;
        cond_wait_until(&events->has_ended_job, &events->mutex,
                        FG_MIN(deadline_ms, monotonic_ms() + ABANDONED_CHECK_MS));
    }
    return true;
}
