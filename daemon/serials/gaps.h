/* The serials that resumes have passed over. They may be on chips, so no pool ever gives them. */
#pragma once

#include "serials/shape.h"
#include "store/store.h"

struct gaps {
    struct list_serial_pools_response counters;
    LIST_OF(struct shape) shapes;
    bool has_values;
};

struct gaps gaps_read(struct db *db);
void gaps_free(struct gaps *gaps);
#define AUTO_GAPS __attribute__((cleanup(gaps_free))) struct gaps

bool gaps_have(const struct gaps *gaps, struct db *db, const char *hex);
/* The counter's last number in a gap that has every one from `number` on, or else `number`. */
uint64_t gaps_end(const struct gaps *gaps, const struct serial_pool *counter, uint64_t number);
