/* The bytes that a counter can give, in any lot and on any date. No store is involved. */
#pragma once

#include "model/model.h"

struct shape {
    const struct serial_pool *counter;
    LIST_OF(struct piece_of_shape) pieces;
};

/* Borrows the counter. */
struct shape shape_of(const struct serial_pool *counter);
void shape_free(struct shape *shape);
#define AUTO_SHAPE __attribute__((cleanup(shape_free))) struct shape

/* The hex with which all its serials start. The caller frees it. */
char *shape_prefix(const struct shape *shape);

struct numbers {
    uint64_t *items;
    size_t count;
};

/*
 * Can the counter give these bytes, from its `next` to its `end`? `numbers`, which may be NULL,
 * gets each number at which it can.
 */
bool shape_has(const struct shape *shape, const char *hex, struct numbers *numbers);

/* Do they give the same bytes for the same number? */
bool counters_are_alike(const struct serial_pool *a, const struct serial_pool *b);
/* False only if the two can never give the same bytes. */
bool counters_may_meet(const struct serial_pool *a, const struct serial_pool *b);

static inline uint64_t counter_end(const struct serial_pool *counter)
{
    return counter->has_end ? counter->end : UINT64_MAX - counter->step;
}
