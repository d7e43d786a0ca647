#include "station/keeper.h"

#include "station/leases/leases.h"

#define LEASES_MS 200
#define IDLE_MS 3600000

static void *keep(void *context)
{
    struct station *station = context;

    while (!station->is_stopping)
        bell_wait(&station->keeper_bell, leases_tend(station) ? LEASES_MS : IDLE_MS);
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
