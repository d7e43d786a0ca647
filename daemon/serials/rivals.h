/*
 * Rivals are pools that can give the same bytes. After a backup they stepped over each other's
 * serials, so each may have come as far as all their skips together. A pool stays held until every
 * pool that is tied to it by rivals has been resumed.
 */
#pragma once

#include "store/store.h"

/* This station's own pools, and how many serials each two may have in common. */
struct rivals {
    struct list_serial_pools_response all;
    uint64_t *common;
    size_t *groups;
};

#define AUTO_RIVALS __attribute__((cleanup(rivals_free))) struct rivals
void rivals_free(struct rivals *rivals);

/*
 * `changed`, which may be NULL, is a pool as it is about to be stored. This reads whole lists if a
 * pool is held, so it needs the pools' mutex, and no transaction.
 */
bool rivals_find(struct store *store, const struct serial_pool *changed, struct rivals *rivals,
                 struct fg_error *error);

/* Restored, and nobody has said yet how many serials it gave out after the backup. */
static inline bool pool_awaits_resume(const struct serial_pool *pool)
{
    return pool->is_held && !pool->waits_for.count;
}

/* Adds the names of the pools whose resume this one has to wait for. */
void rivals_awaited(const struct rivals *rivals, const struct serial_pool *pool,
                    struct texts *names);
/* Its own skip, and as much of each rival's as can have stood in its way. */
uint64_t rivals_total_skip(const struct rivals *rivals, const struct serial_pool *pool);
/* Stores each pool that has to wait as held, with the pools that it waits for. */
void rivals_hold(const struct rivals *rivals, struct db *db);
