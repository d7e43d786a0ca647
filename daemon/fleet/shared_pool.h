/* A shared pool as NATS has it. For pools.c and pool_changes.c. */
#pragma once

#include "fleet/internal.h"

struct shared {
    struct shared_pool state;
    uint64_t version;
};

static inline void shared_clear(struct shared *shared)
{
    shared_pool_clear(&shared->state);
}

static inline bool shared_is_live(const struct shared_pool *state)
{
    return state->pool && state->pool->name && state->pool->step && !state->is_deleted;
}

bool shared_get(struct fleet *fleet, const char *name, struct shared *shared,
                struct fg_error *error);
bool shared_put(struct fleet *fleet, struct shared *shared, struct fg_error *error);
/* After a failure: true if it was a lost race, and there are tries left. */
bool shared_may_try_again(int *tries, const struct fg_error *error);
void shared_await_roll_call(const struct fleet *fleet);
bool shared_get_own(struct fleet *fleet, const char *name, struct serial_pool *own);

/* These two need the fleet's `pools_mutex`. The first also stores `block`, if that has a count. */
bool shared_adopt(struct fleet *fleet, const struct shared_pool *state, struct block block,
                  struct fg_error *error);
/* Brings the station's copy and the fleet's into step. */
bool shared_meet(struct fleet *fleet, const char *name, bool wants_block, struct fg_error *error);
