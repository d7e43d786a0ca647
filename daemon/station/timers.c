#include "station/timers.h"

#include "common/threads.h"
#include "common/times.h"

#define LEASES_MS 200
#define SWEEP_MS 3600000

static void *tick(void *context)
{
    struct timers *timers = context;
    struct retention *retention = &timers->retention;
    int64_t sweep_ms = 0;

    retention->clock_gap_ms = wall_ms() - monotonic_ms();
    while (!*timers->is_stopping) {
        if (monotonic_ms() >= sweep_ms ||
            wall_ms() - monotonic_ms() > retention->clock_gap_ms + SWEEP_MS) {
            retention_sweep(retention);
            sweep_ms = monotonic_ms() + SWEEP_MS;
        }
        bell_wait(&timers->leases->news,
                  leases_tend(timers->leases) ? LEASES_MS : sweep_ms - monotonic_ms());
    }
    return NULL;
}

bool timers_start(struct timers *timers, struct fg_error *error)
{
    timers->has_thread = thread_start(&timers->thread, "timers", tick, timers, error);
    return timers->has_thread;
}

void timers_join(struct timers *timers)
{
    bell_ring(&timers->leases->news);
    lease_waits_wake(&timers->leases->waits, NULL);
    if (timers->has_thread)
        pthread_join(timers->thread, NULL);
    timers->has_thread = false;
}
