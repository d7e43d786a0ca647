/*
 * JetStream, as far as the fleet uses it: messages on subjects, which a write can make conditional.
 * Reads go to a stream's leader. Any thread may call, and without a connection a call fails at
 * once.
 */
#pragma once

#include "config/config.h"
#include "model/model.h"

enum shelf {
    SHELF_CATALOG,
    SHELF_BLOCKS,
    SHELF_IMAGES,
    SHELF_JOBS,
    SHELF_CLAIMS,
    SHELF_STATIONS,
    SHELF_UNITS,
    SHELF_SERIALS,
    SHELF_COUNT
};

struct entry {
    uint64_t version; /* its place in the stream; 0 if there is no such message */
    int64_t time_ms;  /* by the server's clock */
    struct buffer data;
};

static inline void entry_free(struct entry *entry)
{
    buffer_free(&entry->data);
    *entry = (struct entry){0};
}

#define AUTO_ENTRY(name) __attribute__((cleanup(entry_free))) struct entry name = {0}

/* They run on the library's threads. */
struct link_listener {
    void (*on_news)(void *context); /* some station has called link_nudge */
    void (*on_break)(void *context);
    void *context;
};

/* Before any other library that may start OpenSSL. */
void link_prepare(void);
struct link *link_open(const struct fleet_config *config, const char *name,
                       struct link_listener listener, struct fg_error *error);
void link_close(struct link *link);

/* Connects if need be, and makes the streams that are missing. For one thread alone. */
bool link_establish(struct link *link, struct fg_error *error);
/* Until then, only the stations' heartbeats can be read and written. */
void link_admit(struct link *link);

/* A subject is given without its stream's prefix. */
bool link_get(struct link *link, enum shelf shelf, const char *subject, struct entry *entry,
              struct fg_error *error);
/* Replaces the entry by the next one that the filter matches. */
bool link_next(struct link *link, enum shelf shelf, const char *filter, struct entry *entry,
               struct fg_error *error);
/* Adds the subjects that have a message. Of very many, NATS gives only the first 100,000. */
bool link_subjects(struct link *link, enum shelf shelf, struct texts *subjects,
                   struct fg_error *error);

#define ANY_VERSION UINT64_MAX
/*
 * Writes if the subject's latest is `*version`, which then becomes the new one, and else fails with
 * FG_ALREADY_EXISTS. After FG_UNAVAILABLE the write may have been made, or may still be.
 *
 * A cluster of nats-server 2.9.10 has two faults here. Two writes at the same moment may both pass,
 * unless they expect version 0. And once it has refused one that does, its replicas can come to
 * differ after a crash. So a race that matters is settled by message_race.
 */
bool link_put(struct link *link, enum shelf shelf, const char *subject, const void *data,
              size_t length, uint64_t *version, struct fg_error *error);
bool link_delete(struct link *link, enum shelf shelf, uint64_t version, struct fg_error *error);

/* Tells the stations to look now. It may be lost, so they also look by the clock. */
void link_nudge(struct link *link);
