/* Leases. They are granted in the store's transactions, so that no job can slip in beside one. */
#pragma once

#include "common/threads.h"
#include "socket/sockets.h"
#include "station/lease_waits.h"

#define MAX_LEASES 1000

struct leases {
    struct store *store;
    const struct sockets *sockets;
    const atomic_bool *is_stopping;
    struct bell news; /* rings when there may be a lease to tend */
    struct lease_waits waits;
};

/* Checks the request, and turns it into the lease, after its `wait`. It may bring an `owner`. */
bool leases_create(struct leases *leases, struct lease *lease, const atomic_bool *is_abandoned,
                   struct fg_error *error);
/* With an `owner`, these two refuse another token's lease. */
bool leases_renew(struct leases *leases, const char *id, const char *owner, double wait_s,
                  const atomic_bool *is_abandoned, struct lease *lease, struct fg_error *error);
bool leases_release(struct leases *leases, const char *id, const char *owner,
                    struct fg_error *error);

/*
 * For a serprog connection: a lease that lasts until it is released, if the socket is free now.
 * Under a lease that allows serprog, `lease` stays empty.
 */
bool leases_take_for_serprog(struct leases *leases, const char *socket, const char *holder,
                             struct lease *lease, struct fg_error *error);

/* Gives a job that names a lease its socket. With an `owner`, refuses another token's. */
bool leases_fill_job(struct store *store, struct job *job, const char *owner,
                     struct fg_error *error);
/* Refuses unless `id`, which may be NULL, is what holds the socket. */
bool leases_check(struct db *db, const char *socket, const char *id, struct fg_error *error);

/* Ends the leases that have lapsed, and grants those that can be. False if there are none left. */
bool leases_tend(struct leases *leases);
/* Gives each lease its whole time again. */
void leases_recover(struct db *db);
