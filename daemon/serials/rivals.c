#include "serials/rivals.h"

#include "serials/shape.h"
#include "store/lists.h"
#include "store/serials.h"

void rivals_free(struct rivals *rivals)
{
    list_serial_pools_response_clear(&rivals->all);
    free(rivals->common);
    free(rivals->groups);
}

static uint64_t count_in_list(struct db *db, const char *list, const struct serial_pool *counter)
{
    AUTO_SHAPE shape = shape_of(counter);
    FG_AUTO_FREE char *prefix = shape_prefix(&shape);
    FG_AUTO_FREE char *hex = db_list_hex_after(db, list, prefix);
    uint64_t count = 0;

    for (; hex && strncmp(hex, prefix, strlen(prefix)) == 0;
         text_replace(&hex, db_list_hex_after(db, list, hex)))
        count += shape_has(&shape, hex, NULL);
    return count;
}

static uint64_t count_common(struct db *db, const struct serial_pool *a,
                             const struct serial_pool *b)
{
    if (a->shared || b->shared)
        return 0;
    if (a->is_list && b->is_list)
        return db_count_common(db, a->name, b->name);
    if (a->is_list || b->is_list)
        return a->is_list ? count_in_list(db, a->name, b) : count_in_list(db, b->name, a);
    return counters_may_meet(a, b) ? UINT64_MAX : 0;
}

static void join(struct rivals *rivals, size_t from, size_t to)
{
    for (size_t i = 0; i < rivals->all.serial_pools.count; i++)
        if (rivals->groups[i] == from)
            rivals->groups[i] = to;
}

static void compare_all(struct db *db, struct rivals *rivals)
{
    const struct serial_pool *pools = rivals->all.serial_pools.items;
    const size_t count = rivals->all.serial_pools.count;

    rivals->common = xcalloc(count * count, sizeof(*rivals->common));
    rivals->groups = xcalloc(count, sizeof(*rivals->groups));
    for (size_t i = 0; i < count; i++) {
        rivals->groups[i] = i;
        for (size_t j = 0; j < i; j++) {
            const uint64_t common = count_common(db, &pools[i], &pools[j]);

            rivals->common[i * count + j] = rivals->common[j * count + i] = common;
            if (common)
                join(rivals, rivals->groups[i], rivals->groups[j]);
        }
    }
}

static void put_changed(struct rivals *rivals, const struct serial_pool *changed)
{
    struct serial_pool *place = NULL;

    LIST_EACH(pool, &rivals->all.serial_pools)
        if (text_equal(pool->name, changed->name))
            place = pool;
    place = place ? place : LIST_ADD(&rivals->all.serial_pools);
    serial_pool_clear(place);
    model_copy(serial_pool_type(), place, changed);
}

bool rivals_find(struct store *store, const struct serial_pool *changed, struct rivals *rivals,
                 struct fg_error *error)
{
    SEARCHING(db, store);
    bool is_any_held = false;

    db_list_pools(db, &rivals->all);
    if (!db_check(db, error))
        return false;
    LIST_EACH(pool, &rivals->all.serial_pools)
        is_any_held |= pool->is_held && !pool->shared;
    if (!is_any_held) {
        list_serial_pools_response_clear(&rivals->all);
        return true;
    }
    if (changed)
        put_changed(rivals, changed);
    compare_all(db, rivals);
    return db_check(db, error);
}

void rivals_awaited(const struct rivals *rivals, const struct serial_pool *pool,
                    struct texts *names)
{
    const struct serial_pool *pools = rivals->all.serial_pools.items;

    LIST_EACH(other, &rivals->all.serial_pools)
        if (other != pool && pool_awaits_resume(other) &&
            rivals->groups[other - pools] == rivals->groups[pool - pools])
            texts_add(names, other->name);
}

uint64_t rivals_total_skip(const struct rivals *rivals, const struct serial_pool *pool)
{
    const struct serial_pool *pools = rivals->all.serial_pools.items;
    const uint64_t *common =
        rivals->common + (size_t)(pool - pools) * rivals->all.serial_pools.count;
    uint64_t total = pool->skip;

    /* One that is held only for its rivals' sake was never behind. */
    if (!pool->has_skip)
        return 0;
    LIST_EACH(other, &rivals->all.serial_pools)
        total += FG_MIN(other->skip, common[other - pools]);
    return total;
}

void rivals_hold(const struct rivals *rivals, struct db *db)
{
    LIST_EACH(pool, &rivals->all.serial_pools) {
        AUTO_TEXTS awaited = {0};
        AUTO(serial_pool, stored);

        rivals_awaited(rivals, pool, &awaited);
        /* One that is not held may have given serials since it was read. */
        if (!awaited.count || pool_awaits_resume(pool) || !db_get_pool(db, pool->name, &stored))
            continue;
        stored.is_held = true;
        texts_free(&stored.waits_for);
        stored.waits_for = TAKE(awaited);
        db_put_pool(db, &stored);
    }
}
