/* Deletes reads and uploads that nothing has used for long. Records and the ledger always stay. */
#pragma once

#include "library/library.h"

#include <stdatomic.h>

struct retention {
    struct store *store;
    struct library *library;
    uint32_t reads_days; /* 0 for ever, like the next */
    uint32_t images_days;
    const atomic_bool *is_stopping;
    int64_t clock_gap_ms; /* the wall clock's lead over the monotonic one, at the last sweep */
};

void retention_sweep(struct retention *retention);
