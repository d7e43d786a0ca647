/*
 * A unit claims a serial before its first step, and takes it only when it reaches its serialize
 * step. So a pool that is short fails units before they change a chip, and a unit that fails early
 * wastes no serial.
 */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

#include <stdatomic.h>

/* Where a shared pool gets more numbers. */
struct block_source {
    /*
     * Takes a block now, unless one has been taken since `blocks_taken` had this value. `error`
     * says why the pool gave nothing, and is replaced if the source knows better.
     */
    bool (*take)(void *context, const char *pool, uint64_t blocks_taken, struct fg_error *error);
    void *context;
    _Atomic uint64_t blocks_taken;
};

struct claims *claims_open(void);
void claims_close(struct claims *claims);
/* Returns how many claims the pool had before. Call it in a writing transaction. */
uint32_t claims_add(struct claims *claims, const char *pool);
/* Empties `pools`, which has a name for each claim. */
void claims_drop(struct claims *claims, struct texts *pools);

/* Borrows the source. Set it before the threads start. Without one, the getter gives NULL. */
void claims_set_block_source(struct claims *claims, struct block_source *source);
struct block_source *claims_block_source(const struct claims *claims);
