/* What the files of fleet/ share. */
#pragma once

#include "common/threads.h"
#include "fleet/fleet.h"
#include "fleet/link.h"
#include "model/json.h"

#define FLEET_RECEIVER "fleet"

/*
 * By the clock of NATS. A chunk that no message names is pruned at the second age, and an upload
 * relies on none beyond the first. So it has the time between them to write that message.
 */
#define CHUNK_STALE_MS INT64_C(86400000)
#define CHUNK_PRUNED_MS (7 * CHUNK_STALE_MS)

/*
 * Each has a thread, so that a long download holds up neither a block nor a heartbeat. Those before
 * CHORE_POOLS go by the clock alone.
 */
enum chore_id { CHORE_BEAT, CHORE_PRUNING, CHORE_POOLS, CHORE_WORK, CHORE_REPORTS, CHORE_COUNT };

struct chore {
    struct fleet *fleet;
    struct bell bell;
    pthread_t thread;
    bool has_thread;
    atomic_bool has_news;
    char *problem; /* under the fleet's mutex */

    int64_t linked_since_ms; /* the fleet's, at the last round */
    int64_t news_due_ms;
    int64_t all_due_ms;
};

struct waiting_offer {
    struct offer offer;
    bool may_be_ours; /* a claim of this station may stand, without its job */
};

struct fleet {
    struct station *station;
    struct link *link;
    struct chore chores[CHORE_COUNT];
    pthread_mutex_t mutex;
    _Atomic int64_t linked_since_ms; /* 0 while heartbeats fail */
    atomic_bool has_joined;

    _Atomic int64_t beat_time_ms; /* of the last one, by the clock of NATS */

    pthread_mutex_t pools_mutex; /* held from a change in NATS until it is on disk here */
    uint64_t pools_cursor;
    struct block_source block_source;

    /* Each of the rest belongs to one chore's thread. */
    uint64_t beat_version;
    int64_t pruning_due_ms;
    uint64_t recipes_cursor;
    uint64_t offers_cursor;
    LIST_OF(struct waiting_offer) offers;
    struct texts reported; /* the ID of each job that has been reported once */
};

/* What a round is to look at, besides the station's own state. */
enum look { LOOK_HERE, LOOK_AT_NEWS, LOOK_AT_ALL };

/* `pause_ms` may be lowered, for a sooner round. */
typedef bool chore_round(struct fleet *fleet, enum look look, int64_t *pause_ms,
                         struct fg_error *error);
chore_round beat_round, pruning_round, pools_round, work_round, reports_round;

/* Moves the pool's next past the blocks that stations have won. */
bool blocks_pass_taken(struct fleet *fleet, struct serial_pool *pool, struct fg_error *error);
/* For the numbers from `first` to before the pool's next. A lost race is FG_ALREADY_EXISTS. */
bool blocks_win(struct fleet *fleet, const struct serial_pool *pool, uint64_t first,
                struct fg_error *error);

bool pools_catch_up(struct fleet *fleet, enum look look, struct fg_error *error);
bool pools_take_block(void *fleet, const char *name, uint64_t blocks_taken, struct fg_error *error);
bool recipes_exchange(struct fleet *fleet, enum look look, struct fg_error *error);
bool records_send(void *fleet, const char *key, const struct unit *unit, struct fg_error *error);
void records_send_again(struct fleet *fleet);
void offers_forget(struct fleet *fleet);

bool streams_migrate(struct fleet *fleet, struct fg_error *error);

static inline bool station_is_member(const struct fleet_station *station)
{
    return !station->is_lost && !station->is_joining;
}

bool stations_list(struct fleet *fleet, struct fleet_info *info, struct fg_error *error);
/* Has the taker of a job fallen silent, or come back without it? */
bool stations_has_lost(struct fleet *fleet, const struct claim *claim, const char *job);

/* Puts the image into the fleet unless it is there, and describes it in `file`. */
bool images_publish(struct fleet *fleet, const char *id, struct packed_image *file,
                    struct fg_error *error);
/* Gets it unless the station has it. */
bool images_fetch(struct fleet *fleet, const struct packed_image *file, bool is_read,
                  struct fg_error *error);

/* Ends a job that no station has begun, and takes its offer away. */
bool jobs_close_offer(struct fleet *fleet, const struct offer *offer, const char *station,
                      const struct fg_error *cause, struct fg_error *error);
bool jobs_withdraw_offer(struct fleet *fleet, const char *id, struct fg_error *error);

/* The rest is in messages.c. A key is a subject's words: KIND.NAME, or NAME alone. */
struct key {
    enum shelf shelf;
    const char *kind;
    const char *name;
};

char *subject_of(struct key key);
/* The subject's latest, unparsed. */
bool message_entry(struct fleet *fleet, struct key key, struct entry *entry,
                   struct fg_error *error);
/* `version` gets 0 if there is none. */
bool message_get(struct fleet *fleet, struct key key, const struct type *type, void *message,
                 uint64_t *version, struct fg_error *error);
/* `version` is as for link_put. */
bool message_put(struct fleet *fleet, struct key key, const struct type *type, const void *message,
                 uint64_t *version, struct fg_error *error);
bool message_parse(const struct entry *entry, const struct type *type, void *message,
                   enum sender sender, struct fg_error *error);
/* For a stream that keeps all of a subject's messages. As message_get, but of the first. */
bool message_first(struct fleet *fleet, struct key key, const struct type *type, void *message,
                   uint64_t *version, struct fg_error *error);
/* Likewise. Writes, and fails with FG_ALREADY_EXISTS unless NATS has put this message first. */
bool message_race(struct fleet *fleet, struct key key, const struct type *type, const void *message,
                  struct fg_error *error);
/* Writes unless the subject's latest says the same. */
bool message_put_changed(struct fleet *fleet, struct key key, const struct type *type,
                         const void *message, struct fg_error *error);
/* Takes it for done if the subject has a message already. */
bool message_put_once(struct fleet *fleet, struct key key, const struct type *type,
                      const void *message, struct fg_error *error);
