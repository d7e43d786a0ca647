#include "station/lease_waits.h"

#include <string.h>

void lease_waits_add(struct lease_waits *waits, struct lease_wait *wait)
{
    LOCKED(&waits->mutex);

    wait->next = waits->first;
    waits->first = wait;
}

void lease_waits_remove(struct lease_waits *waits, struct lease_wait *wait)
{
    LOCKED(&waits->mutex);
    struct lease_wait **link = &waits->first;

    while (*link != wait)
        link = &(*link)->next;
    *link = wait->next;
}

void lease_waits_wake(struct lease_waits *waits, const char *id)
{
    LOCKED(&waits->mutex);

    for (struct lease_wait *wait = waits->first; wait; wait = wait->next)
        if (!id || strcmp(wait->id, id) == 0)
            bell_ring(&wait->bell);
}
