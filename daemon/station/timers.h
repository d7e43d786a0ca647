/* The thread for what falls due with time: leases that lapse, and images that are old. */
#pragma once

#include "library/retention.h"
#include "station/leases.h"

struct timers {
    struct leases *leases;
    struct retention retention;
    const atomic_bool *is_stopping;
    pthread_t thread;
    bool has_thread;
};

bool timers_start(struct timers *timers, struct fg_error *error);
/* Once `is_stopping` is set. */
void timers_join(struct timers *timers);
