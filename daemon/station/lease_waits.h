/* The requests that wait for a lease's socket. Each is woken only for its own lease. */
#pragma once

#include "common/threads.h"

struct lease_wait {
    const char *id;
    struct bell bell;
    struct lease_wait *next;
};

struct lease_waits {
    pthread_mutex_t mutex;
    struct lease_wait *first;
};

/* Borrows `wait` until it is removed. */
void lease_waits_add(struct lease_waits *waits, struct lease_wait *wait);
void lease_waits_remove(struct lease_waits *waits, struct lease_wait *wait);
/* Those for this lease, or with NULL all. */
void lease_waits_wake(struct lease_waits *waits, const char *id);
