#include "station/keeper.h"

#include "station/leases/leases.h"
#include "station/retention.h"

#define LEASES_MS 200
#define SWEEP_MS 3600000

static void *keep(void *context)
{
    struct station *station = context;
    int64_t clock_gap_ms = wall_ms() - monotonic_ms();
    int64_t sweep_ms = 0;

    while (!station->is_stopping) {
        if (monotonic_ms() >= sweep_ms || wall_ms() - monotonic_ms() > clock_gap_ms + SWEEP_MS) {
            retention_sweep(station, &clock_gap_ms);
            sweep_ms = monotonic_ms() + SWEEP_MS;
        }
        bell_wait(&station->keeper_bell,
                  leases_tend(station) ? LEASES_MS : sweep_ms - monotonic_ms());
    }
    return NULL;
}

bool keeper_start(struct station *station, struct fg_error *error)
{
    station->has_keeper = thread_start(&station->keeper, "keeper", keep, station, error);
    return station->has_keeper;
}

void keeper_join(struct station *station)
{
    bell_ring(&station->keeper_bell);
    if (station->has_keeper)
        pthread_join(station->keeper, NULL);
    station->has_keeper = false;
}
