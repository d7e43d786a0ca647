#include "serials/resume.h"

#include "common/threads.h"
#include "serials/lists.h"
#include "serials/rivals.h"
#include "serials/shape.h"
#include "store/gaps.h"
#include "store/lists.h"
#include "store/serials.h"

static bool check_request(const struct serial_pool *pool,
                          const struct resume_serial_pool_request *request, struct fg_error *error)
{
    if (!pool->is_held)
        return fg_fail(error, FG_IN_USE, "the pool %s is not held", pool->name);
    return (request->has_skip && request->skip <= UINT32_MAX) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "give skip, below 2^32: at least as many serials as the pool gave out after "
                   "the backup");
}

static uint64_t number_after(const struct serial_pool *counter, uint64_t number, uint64_t steps)
{
    uint64_t distance;

    return __builtin_mul_overflow(steps, counter->step, &distance) ||
                   __builtin_add_overflow(number, distance, &number)
               ? UINT64_MAX
               : number;
}

bool pool_move_on(struct serial_pool *pool, const struct resume_serial_pool_request *request,
                  struct fg_error *error)
{
    if (!check_request(pool, request, error))
        return false;
    pool->next = number_after(pool, pool->next, request->skip);
    pool->is_held = false;
    return true;
}

struct search {
    struct shape shape;
    struct numbers used;
};

static void note_used(void *context, const char *hex)
{
    struct search *search = context;

    shape_has(&search->shape, hex, &search->used);
}

static int by_size(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* The draws stepped over what was used, in lots and on dates that nobody knows any more. */
static uint64_t pass_used(struct db *db, const struct serial_pool *counter, uint64_t skip)
{
    struct search search = {shape_of(counter)};
    FG_AUTO_FREE char *prefix = shape_prefix(&search.shape);
    uint64_t next = number_after(counter, counter->next, skip);

    db_each_used(db, prefix, note_used, &search);
    if (search.used.count)
        qsort(search.used.items, search.used.count, sizeof(uint64_t), by_size);
    LIST_EACH(number, &search.used)
        if (*number < next && (number == search.used.items || *number != number[-1]))
            next = number_after(counter, next, 1);
    shape_free(&search.shape);
    free(search.used.items);
    return next;
}

/* How many of the counter's numbers below `next` may have been in the gap of an earlier restore. */
static uint64_t count_in_gap(const struct serial_pool *counter, uint64_t next,
                             const struct serial_pool *gap)
{
    struct serial_pool passed = *counter;

    passed.has_end = true;
    passed.end = FG_MIN(next - 1, counter_end(counter));
    if (!counters_may_meet(&passed, gap))
        return 0;
    if (counters_are_alike(counter, gap) && gap->end >= counter->next)
        return (gap->end - FG_MAX(gap->next, counter->next)) / FG_MAX(gap->step, counter->step) + 1;
    return counters_are_alike(counter, gap) ? 0 : (gap->end - gap->next) / gap->step + 1;
}

/* Passing one gap can lead into another. */
uint64_t counter_after_skip(struct db *db, const struct serial_pool *counter, uint64_t skip)
{
    AUTO(list_serial_pools_response, gaps);
    uint64_t next = counter->next;
    struct fg_error ignored;

    db_list_gaps(db, false, &gaps);
    for (uint64_t done = 0, total = skip; total > done && db_check(db, &ignored);) {
        next = pass_used(db, counter, total);
        done = total;
        total = skip;
        LIST_EACH(gap, &gaps.serial_pools)
            if (__builtin_add_overflow(total, count_in_gap(counter, next, gap), &total))
                total = UINT64_MAX;
    }
    return next;
}

/* A pool that is let go now, with all its rivals. */
struct move {
    struct serial_pool *pool;
    uint64_t skip;
    uint64_t next;
};

struct moves {
    struct move *items;
    size_t count;
};

static bool plan_moves(struct store *store, const struct rivals *rivals, struct moves *moves,
                       struct fg_error *error)
{
    SEARCHING(db, store);

    LIST_EACH(pool, &rivals->all.serial_pools) {
        const uint64_t skip = rivals_total_skip(rivals, pool);
        AUTO_TEXTS awaited = {0};

        rivals_awaited(rivals, pool, &awaited);
        if (pool->waits_for.count && !awaited.count)
            *LIST_ADD(moves) =
                (struct move){pool, skip, pool->is_list ? 0 : counter_after_skip(db, pool, skip)};
    }
    return db_check(db, error);
}

static void add_gap(struct db *db, const struct serial_pool *counter, uint64_t next)
{
    const struct serial_pool gap = {
        .name = counter->name,
        .format = counter->format,
        .encoding = counter->encoding,
        .width = counter->width,
        .has_next = true,
        .next = counter->next,
        .has_step = true,
        .step = counter->step,
        .has_end = true,
        .end = FG_MIN(next - 1, counter_end(counter)),
    };

    if (next > counter->next && gap.end >= gap.next)
        db_add_gap(db, &gap);
}

/* Uses the skips up. The pools stay held, so a stop from here on costs only another resume. */
static bool store_gaps(struct store *store, const struct moves *moves, struct fg_error *error)
{
    WRITING(db, store);

    LIST_EACH(move, moves) {
        AUTO(serial_pool, stored);

        if (!db_get_pool(db, move->pool->name, &stored))
            continue;
        if (!stored.is_list) {
            add_gap(db, &stored, move->next);
            stored.next = move->next;
        }
        stored.skip = 0;
        db_put_pool(db, &stored);
    }
    return db_commit(db, error);
}

static bool store_outcome(struct store *store, const struct rivals *rivals,
                          const struct serial_pool *resumed, const struct moves *moves,
                          struct fg_error *error)
{
    WRITING(db, store);

    db_put_pool(db, resumed);
    rivals_hold(rivals, db);
    LIST_EACH(move, moves) {
        struct serial_pool *pool = move->pool;

        pool->next = move->next;
        pool->is_held = pool->has_skip = false;
        pool->skip = 0;
        texts_free(&pool->waits_for);
        db_put_pool(db, pool);
    }
    return db_commit(db, error);
}

static bool make_moves(struct store *store, const struct moves *moves, struct fg_error *error)
{
    LIST_EACH(move, moves)
        if (move->pool->is_list && !list_mark_gap(store, move->pool->name, move->skip, error))
            return false;
    if (moves->count && !store_gaps(store, moves, error))
        return false;
    LIST_EACH(move, moves)
        if (move->pool->is_list && !list_drop_gaps(store, move->pool->name, error))
            return false;
    return true;
}

static bool take_request(struct store *store, const struct resume_serial_pool_request *request,
                         struct serial_pool *pool, struct fg_error *error)
{
    SEARCHING(db, store);
    uint64_t count;

    if (!db_found(db, db_get_pool(db, request->name, pool), "pool", request->name, error) ||
        !check_request(pool, request, error))
        return false;
    count = pool->is_list ? db_count_list(db, pool->name) : UINT64_MAX;
    pool->has_skip = true;
    pool->skip += request->skip;
    /* Marks it as resumed, until it is known which pools it really waits for. */
    texts_add(&pool->waits_for, pool->name);
    return db_check(db, error) &&
           (request->skip <= count ||
            fg_fail(error, FG_INVALID_ARGUMENT,
                    "the list has only %" PRIu64
                    " serials to skip: first import those that were added after the backup",
                    count));
}

bool pools_resume(struct store *store, const struct resume_serial_pool_request *request,
                  struct fg_error *error)
{
    LOCKED(store_pools_mutex(store));
    AUTO_RIVALS rivals = {0};
    struct moves moves = {0};
    AUTO(serial_pool, pool);
    const bool ok = lists_sweep(store, error) && take_request(store, request, &pool, error) &&
                    rivals_find(store, &pool, &rivals, error) &&
                    plan_moves(store, &rivals, &moves, error) && make_moves(store, &moves, error) &&
                    store_outcome(store, &rivals, &pool, &moves, error);

    free(moves.items);
    return ok;
}

bool pool_check_unrivalled(struct store *store, const char *name, struct fg_error *error)
{
    AUTO_RIVALS rivals = {0};
    const struct serial_pool *pools;

    if (!rivals_find(store, NULL, &rivals, error))
        return false;
    pools = rivals.all.serial_pools.items;
    LIST_EACH(pool, &rivals.all.serial_pools) {
        if (!text_equal(pool->name, name) || !(pool_awaits_resume(pool) || pool->has_skip))
            continue;
        LIST_EACH(other, &rivals.all.serial_pools)
            if (other != pool && rivals.groups[other - pools] == rivals.groups[pool - pools])
                return fg_fail(error, FG_IN_USE,
                               "the pool %s could repeat what %s gave out after the backup: "
                               "`flashgang pool resume` both, and then delete it",
                               other->name, name);
    }
    return true;
}

bool pool_succeed(struct db *db, const struct serial_pool *counter, struct fg_error *error)
{
    AUTO(list_serial_pools_response, deleted);

    db_list_gaps(db, true, &deleted);
    LIST_EACH(old, &deleted.serial_pools) {
        if (!db_check(db, error) || !counters_are_alike(old, counter) ||
            !counters_may_meet(old, counter))
            continue;
        if (counter->next <= old->next)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "the pool %s was deleted while it was held, and may have given out "
                           "numbers from %" PRIu64 " on: give a next beyond them",
                           old->name, old->next);
        db_delete_gap(db, old);
        add_gap(db, old, counter->next);
    }
    return db_check(db, error);
}
