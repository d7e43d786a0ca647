/*
 * The state folder: one SQLite database, and the image files. Work on it happens in a transaction,
 * which holds one of three connections to the end of the block. Readers never wait for a writer.
 * Jobs need the writer and the reader, so nothing that grows with the store may hold either.
 *
 * A failure sticks to its transaction: later calls find nothing and change nothing, and db_commit
 * or db_check reports it. So check one of them before acting on what was read.
 */
#pragma once

#include "model/model.h"

#include <pthread.h>
#include <stdatomic.h>

struct store;
struct db;

/* Makes the folder if need be, and locks it against a second daemon. Returns NULL on failure. */
struct store *store_open(const char *folder, struct fg_error *error);
void store_close(struct store *store);

/* A path inside the state folder, which the caller frees. */
char *store_path(const struct store *store, const char *format, ...) FG_PRINTF(2);

/* How often a daemon has opened this store, this time included. */
uint32_t store_starts(const struct store *store);

/* False from a commit that failed until one that succeeds. */
bool store_is_well(const struct store *store);

/* Rises after each transaction that may have changed the tokens. */
atomic_uint *store_token_changes(struct store *store);

#define READING(db, store)                                                                         \
    __attribute__((cleanup(db_release))) struct db *db = db_begin(store, false)
/* As READING, for what may take long. It holds up only other searches. */
#define SEARCHING(db, store)                                                                       \
    __attribute__((cleanup(db_release))) struct db *db = db_begin_search(store)
/* Rolled back at the end of the block, unless committed. Other writers wait until then. */
#define WRITING(db, store)                                                                         \
    __attribute__((cleanup(db_release))) struct db *db = db_begin(store, true)

/* As WRITING, but its commit outlives only the process, until the next one that is synced. */
#define WRITING_UNSYNCED(db, store)                                                                \
    __attribute__((cleanup(db_release))) struct db *db = db_begin_unsynced(store)

struct db *db_begin(struct store *store, bool is_writing);
struct db *db_begin_unsynced(struct store *store);
struct db *db_begin_search(struct store *store);
void db_release(struct db **db);
bool db_check(struct db *db, struct fg_error *error);
/* On success the changes are on disk. Reads may follow. */
bool db_commit(struct db *db, struct fg_error *error);

/* Checks the transaction, and then fails with "there is no WHAT NAME" unless `is_found`. */
bool db_found(struct db *db, bool is_found, const char *what, const char *name,
              struct fg_error *error);

/*
 * Calls `step` until it returns false, in many short unsynced transactions with the other writers'
 * turns between them. What was done before a failure stays done.
 */
bool store_write_in_turns(struct store *store, bool (*step)(struct db *db, void *context),
                          void *context, struct fg_error *error);
/* Held through a change to the pools, which may take many transactions. No draw needs it. */
pthread_mutex_t *store_pools_mutex(struct store *store);

/* Lists go from the newest row down. */
struct page {
    int64_t before;
    uint32_t size;
    char *next_token; /* the caller's to free */
};

bool page_start(struct page *page, uint32_t size, const char *token, struct fg_error *error);
