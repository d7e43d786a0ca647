/*
 * Shared pools. A block is won in NATS, and used only once it is on this station's disk. Whatever
 * fails between the two, numbers are lost, and never repeated.
 */
#include "serials/pools.h"
#include "common/log.h"
#include "common/names.h"
#include "common/random.h"
#include "common/threads.h"
#include "common/times.h"
#include "fleet/shared_pool.h"
#include "store/serials.h"

#define KIND "pool"
/* Each lost race means that another station has won one. */
#define TRIES 50
#define MOST_BACK_OFF_US 20000
#define ROLL_CALL_MS 3000

bool shared_get(struct fleet *fleet, const char *name, struct shared *shared,
                struct fg_error *error)
{
    return name_check(name, "a pool", error) &&
           message_get(fleet, (struct key){SHELF_CATALOG, KIND, name}, shared_pool_type(),
                       &shared->state, &shared->version, error);
}

bool shared_put(struct fleet *fleet, struct shared *shared, struct fg_error *error)
{
    return message_put(fleet, (struct key){SHELF_CATALOG, KIND, shared->state.pool->name},
                       shared_pool_type(), &shared->state, &shared->version, error);
}

bool shared_get_own(struct fleet *fleet, const char *name, struct serial_pool *own)
{
    READING(db, fleet->station->store);

    return db_get_pool(db, name, own);
}

static bool is_same_pool(const struct serial_pool *own, const struct serial_pool *fleets)
{
    return own->shared && own->create_time == fleets->create_time;
}

bool shared_adopt(struct fleet *fleet, const struct shared_pool *state, struct block block,
                  struct fg_error *error)
{
    WRITING(db, fleet->station->store);
    AUTO(serial_pool, fresh);
    AUTO(serial_pool, own);

    if (db_get_pool(db, state->pool->name, &own) && !own.shared) {
        own.is_shadowing = shared_is_live(state);
        db_put_pool(db, &own);
    } else if (shared_is_live(state)) {
        model_copy(serial_pool_type(), &fresh, state->pool);
        if (is_same_pool(&own, &fresh)) {
            LIST_EACH(kept, &own.blocks)
                if (kept->next >= state->floor)
                    *LIST_ADD(&fresh.blocks) = *kept;
            fresh.taken = own.taken;
            fresh.next = FG_MAX(fresh.next, own.next);
        }
        if (block.count)
            *LIST_ADD(&fresh.blocks) = block;
        db_put_pool(db, &fresh);
    } else {
        db_delete_pool(db, state->pool->name);
    }
    return db_commit(db, error);
}

/* Blocks that this station has seen are gone from NATS, and others may hold blocks beyond them. */
static bool hold(struct fleet *fleet, struct shared *shared, uint64_t seen, struct fg_error *error)
{
    struct serial_pool *pool = shared->state.pool;

    pool->next = seen;
    pool->is_held = true;
    if (!shared_put(fleet, shared, error))
        return false;
    log_line(LOG_ERR, "the fleet's count of the pool %s went back, so the pool is held",
             pool->name);
    link_nudge(fleet->link);
    return true;
}

/* Of a station's own pool that has the name of the fleet's. */
static bool has_used_numbers(const struct serial_pool *own, const struct shared_pool *state)
{
    return !own->shared && !own->is_list && own->taken && own->next > state->floor;
}

static bool raise_floor(struct fleet *fleet, struct shared *shared, uint64_t floor,
                        struct fg_error *error)
{
    struct serial_pool *pool = shared->state.pool;

    shared->state.floor = floor;
    if (pool->next < floor)
        pool->next += (floor - pool->next + pool->step - 1) / pool->step * pool->step;
    if (!shared_put(fleet, shared, error))
        return false;
    link_nudge(fleet->link);
    return true;
}

/* `wanted` gets a block, unless it is NULL or the pool has none to give. */
static bool move_on(struct fleet *fleet, struct shared *shared, const struct serial_pool *own,
                    struct block *wanted, struct fg_error *error)
{
    struct serial_pool *pool = shared->state.pool;
    const uint64_t listed = pool->next;

    if (!blocks_pass_taken(fleet, pool, error))
        return false;
    if (own->shared && pool->next < own->next)
        return hold(fleet, shared, own->next, error);
    if (has_used_numbers(own, &shared->state))
        return raise_floor(fleet, shared, own->next, error);
    if (!wanted || pool->is_held || !pool_left_to_take(pool))
        return pool->next == listed || shared_put(fleet, shared, error);
    *wanted =
        (struct block){pool->next, (uint32_t)FG_MIN(pool_left_to_take(pool), pool->block_size)};
    if (__builtin_add_overflow(pool->next, (uint64_t)wanted->count * pool->step, &pool->next))
        pool->next = UINT64_MAX;
    return shared_put(fleet, shared, error) && blocks_win(fleet, pool, wanted->next, error);
}

static bool try_block(struct fleet *fleet, const char *name, bool wants_block,
                      struct fg_error *error)
{
    struct block block = {0};
    AUTO(serial_pool, own);
    AUTO(shared, shared);

    shared_get_own(fleet, name, &own);
    if (!shared_get(fleet, name, &shared, error))
        return false;
    /* A pool that was deleted leaves its message, so NATS has lost this one. */
    if (!shared.state.pool && own.shared) {
        shared.state.pool = model_clone(serial_pool_type(), &own);
        shared.state.pool->blocks.count = shared.state.pool->taken = 0;
        if (!hold(fleet, &shared, own.next, error))
            return false;
    }
    if (!shared.state.pool)
        return true;
    if ((shared_is_live(&shared.state) &&
         !move_on(fleet, &shared, &own, wants_block ? &block : NULL, error)) ||
        !shared_adopt(fleet, &shared.state, block, error))
        return false;
    fleet->block_source.blocks_taken += !!block.count;
    return true;
}

/* A full disk would lose every block that it was given, so it must first store the pool alone. */
static bool check_room(struct fleet *fleet, const char *name, struct fg_error *error)
{
    return store_is_well(fleet->station->store) || try_block(fleet, name, false, error);
}

/* A random rest keeps the same stations from meeting again. */
bool shared_may_try_again(int *tries, const struct fg_error *error)
{
    uint16_t chance;

    if (error->reason != FG_ALREADY_EXISTS || ++*tries == TRIES)
        return false;
    random_bytes(&chance, sizeof(chance));
    usleep(chance % MOST_BACK_OFF_US);
    return true;
}

bool shared_meet(struct fleet *fleet, const char *name, bool wants_block, struct fg_error *error)
{
    int tries = 0;

    while ((wants_block && !check_room(fleet, name, error)) ||
           !try_block(fleet, name, wants_block, error))
        if (!shared_may_try_again(&tries, error))
            return false;
    return true;
}

/* The link may be new after an outage. Others get the time to notice a count that went back. */
static int64_t roll_call_left_ms(const struct fleet *fleet)
{
    const int64_t since_ms = fleet->linked_since_ms;

    return since_ms ? FG_MAX(since_ms + ROLL_CALL_MS - monotonic_ms(), 0) : 0;
}

void shared_await_roll_call(const struct fleet *fleet)
{
    usleep((useconds_t)roll_call_left_ms(fleet) * 1000);
}

bool pools_take_block(void *context, const char *name, uint64_t blocks_taken,
                      struct fg_error *error)
{
    struct fleet *fleet = context;
    struct fg_error cause;
    AUTO(serial_pool, own);

    if (!shared_get_own(fleet, name, &own) || !own.shared)
        return false;
    shared_await_roll_call(fleet);
    LOCKED(&fleet->pools_mutex);
    if (fleet->block_source.blocks_taken == blocks_taken && fleet->linked_since_ms &&
        !roll_call_left_ms(fleet) && !shared_meet(fleet, name, true, &cause) &&
        cause.reason != FG_UNAVAILABLE)
        fg_error_set(error, FG_POOL_EXHAUSTED,
                     "this station's block of the shared pool %s is used up, and it cannot take "
                     "another: %s",
                     name, cause.message);
    return fleet->block_source.blocks_taken != blocks_taken;
}

/* Another station's block changes nothing here, and must not cost every station a write. */
static bool needs_meeting(struct fleet *fleet, const struct shared_pool *state)
{
    const struct serial_pool *pool = state->pool;
    AUTO(serial_pool, own);

    if (!shared_get_own(fleet, pool->name, &own))
        return shared_is_live(state);
    if (!own.shared)
        return own.is_shadowing != shared_is_live(state) ||
               (shared_is_live(state) && has_used_numbers(&own, state));
    return !shared_is_live(state) || !is_same_pool(&own, pool) || own.is_held != pool->is_held ||
           pool->next < own.next || (own.blocks.count && own.blocks.items[0].next < state->floor);
}

static void list_own(struct fleet *fleet, struct list_serial_pools_response *all)
{
    READING(db, fleet->station->store);

    db_list_pools(db, all);
}

static bool meet_unseen(struct fleet *fleet, const struct texts *seen, struct fg_error *error)
{
    AUTO(list_serial_pools_response, all);

    list_own(fleet, &all);
    LIST_EACH(pool, &all.serial_pools)
        if (pool->shared && !texts_have(seen, pool->name) &&
            !shared_meet(fleet, pool->name, false, error))
            return false;
    return true;
}

bool pools_catch_up(struct fleet *fleet, enum look look, struct fg_error *error)
{
    LOCKED(&fleet->pools_mutex);
    AUTO(shared_pool, state);
    AUTO_TEXTS seen = {0};
    AUTO_ENTRY(entry);
    size_t repeats = 0;

    entry.version = look == LOOK_AT_ALL ? 0 : fleet->pools_cursor;
    while (repeats <= seen.count &&
           link_next(fleet->link, SHELF_CATALOG, KIND ".*", &entry, error)) {
        struct fg_error ignored;

        if (!entry.version)
            return look != LOOK_AT_ALL || meet_unseen(fleet, &seen, error);
        if (message_parse(&entry, shared_pool_type(), &state, FROM_STORE, &ignored) && state.pool &&
            state.pool->name) {
            if (needs_meeting(fleet, &state) && !shared_meet(fleet, state.pool->name, false, error))
                return false;
            if (texts_have(&seen, state.pool->name))
                repeats++;
            else
                texts_add(&seen, state.pool->name);
        }
        fleet->pools_cursor = entry.version;
    }
    return repeats > seen.count;
}

static bool top_up(struct fleet *fleet, struct fg_error *error)
{
    LOCKED(&fleet->pools_mutex);
    AUTO(list_serial_pools_response, all);
    bool ok = true;

    list_own(fleet, &all);
    LIST_EACH(pool, &all.serial_pools)
        if (pool->shared && !pool->is_held && pool_left_to_take(pool) &&
            pool_in_blocks(pool) <= pool->block_size / 2)
            ok = shared_meet(fleet, pool->name, true, error) && ok;
    return ok;
}

bool pools_round(struct fleet *fleet, enum look look, int64_t *pause_ms, struct fg_error *error)
{
    const int64_t left_ms = roll_call_left_ms(fleet);

    if (left_ms)
        *pause_ms = left_ms;
    return (look == LOOK_HERE || pools_catch_up(fleet, look, error)) &&
           (left_ms || top_up(fleet, error));
}

bool fleet_fetch_pools(struct fleet *fleet, struct fg_error *error)
{
    return pools_catch_up(fleet, LOOK_AT_ALL, error);
}
