/* Making, resuming and deleting a shared pool. */
#include "common/threads.h"
#include "fleet/shared_pool.h"
#include "serials/pools.h"
#include "serials/resume.h"

static bool check_fresh(struct fleet *fleet, const struct serial_pool *pool, struct fg_error *error)
{
    READING(db, fleet->station->store);

    return pool_check_fresh(db, pool, error);
}

bool fleet_create_pool(struct fleet *fleet, struct serial_pool *pool, struct fg_error *error)
{
    shared_await_roll_call(fleet);
    LOCKED(&fleet->pools_mutex);
    FG_AUTO_FREE char *name = xstrdup(pool->name);
    const struct serial_pool *old;
    struct fg_error ignored;
    AUTO(serial_pool, own);
    AUTO(shared, shared);

    if (!pools_settle(pool, error) || !shared_get(fleet, name, &shared, error))
        return false;
    old = shared.state.pool;
    if (shared_get_own(fleet, name, &own) || shared_is_live(&shared.state))
        return fg_fail(error, FG_ALREADY_EXISTS, "there is a pool \"%s\" already", name);
    if (old && pool->next < old->next)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "a pool of this name has given out numbers: next must be at least %" PRIu64,
                       old->next);
    if (!check_fresh(fleet, pool, error))
        return false;
    shared_pool_clear(&shared.state);
    shared.state.pool = model_clone(serial_pool_type(), pool);
    if (!shared_put(fleet, &shared, error) ||
        !shared_adopt(fleet, &shared.state, (struct block){0}, error))
        return false;
    shared_meet(fleet, name, true, &ignored);
    link_nudge(fleet->link);
    return true;
}

static bool check_unused(struct fleet *fleet, const char *name, struct fg_error *error)
{
    READING(db, fleet->station->store);

    return pool_check_unused(db, name, error);
}

/* A request resumes the pool, and none deletes it. */
static bool change(struct fleet *fleet, const char *name,
                   const struct resume_serial_pool_request *request, struct fg_error *error)
{
    LOCKED(&fleet->pools_mutex);
    AUTO(shared, shared);
    int tries = 0;

    do {
        if (!shared_get(fleet, name, &shared, error))
            return false;
        if (!shared_is_live(&shared.state))
            return request ? fg_fail(error, FG_NOT_FOUND, "the fleet has no pool %s", name)
                           : pools_delete(fleet->station->store, name, error);
        if (request ? !pool_move_on(shared.state.pool, request, error)
                    : !check_unused(fleet, name, error))
            return false;
        shared.state.is_deleted = !request;
        if (shared_put(fleet, &shared, error)) {
            link_nudge(fleet->link);
            return shared_adopt(fleet, &shared.state, (struct block){0}, error);
        }
    } while (shared_may_try_again(&tries, error));
    return false;
}

bool fleet_resume_pool(struct fleet *fleet, const struct resume_serial_pool_request *request,
                       struct fg_error *error)
{
    return change(fleet, request->name, request, error);
}

bool fleet_delete_pool(struct fleet *fleet, const char *name, struct fg_error *error)
{
    return change(fleet, name, NULL, error);
}
