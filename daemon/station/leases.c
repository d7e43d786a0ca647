#include "station/leases.h"

#include "common/log.h"
#include "common/names.h"
#include "common/random.h"
#include "common/threads.h"
#include "common/times.h"
#include "station/repeats.h"
#include "station/socket_match.h"
#include "store/jobs.h"
#include "store/leases.h"

#define LEASE_ID_BYTES 8
#define DEFAULT_TTL_S 60
#define MAX_TTL_S 86400
#define MAX_WAIT_S 600

/* What a transaction has changed, for those who are told after it. */
struct changes {
    struct texts leases;
    struct texts sockets;
};

static void note(struct changes *changes, const struct lease *lease)
{
    texts_add(&changes->leases, lease->id);
    if (lease->state == LEASE_HELD)
        texts_add(&changes->sockets, lease->socket);
}

static void announce(const struct sockets *sockets, const char *name)
{
    struct fg_error ignored;
    struct live_socket *socket = sockets_find(sockets, name, &ignored);

    if (socket)
        socket_announce(socket);
}

static void extend(struct db *db, struct lease *lease, int64_t wait_ms)
{
    const int64_t life_ms = wait_ms + (int64_t)lease->ttl_seconds * 1000;

    lease->expire_time = wall_ms() + life_ms;
    db_put_lease(db, lease);
    db_set_lease_deadline(db, lease->id, monotonic_ms() + life_ms);
}

static bool suits(struct live_socket *socket, struct db *db, const struct lease *lease)
{
    return (!lease->socket || strcmp(lease->socket, socket->config->name) == 0) &&
           match_suits(socket, db, lease->part, &lease->tags);
}

/* `idle` has the sockets that could be given. Its holder may use the socket at once. */
static bool grant(struct db *db, struct lease *lease, struct live_socket **idle, size_t count)
{
    for (struct live_socket **socket = idle; socket < idle + count; socket++) {
        if (!*socket || !suits(*socket, db, lease))
            continue;
        text_replace(&lease->socket, xstrdup(FG_STEAL(*socket)->config->name));
        lease->state = LEASE_HELD;
        extend(db, lease, 0);
        return true;
    }
    return false;
}

/* To the earliest lease that an idle socket suits. It is the first of those with its wish. */
static bool grant_next(struct db *db, struct live_socket **idle, size_t count,
                       struct changes *changes)
{
    AUTO(list_leases_response, next);

    db_list_next_leases(db, &next);
    LIST_EACH(lease, &next.leases) {
        if (grant(db, lease, idle, count)) {
            note(changes, lease);
            return true;
        }
    }
    return false;
}

static void grant_idle(const struct sockets *sockets, struct db *db, struct changes *changes)
{
    struct live_socket *idle[MAX_SOCKETS];
    size_t count = 0;

    LIST_EACH(socket, sockets)
        if (match_is_idle(*socket, db))
            idle[count++] = *socket;
    for (size_t left = count; left && grant_next(db, idle, count, changes);)
        left--;
}

static bool tend(struct leases *leases, struct changes *changes)
{
    struct fg_error ignored;
    WRITING(db, leases->store);
    AUTO(list_leases_response, lapsed);
    bool has_leases;

    db_list_lapsed_leases(db, monotonic_ms(), &lapsed);
    LIST_EACH(lease, &lapsed.leases) {
        log_line(LOG_INFO, "the lease of %s has lapsed", lease->holder);
        db_delete_lease(db, lease->id);
        note(changes, lease);
    }
    has_leases = db_count_leases(db);
    if (has_leases)
        grant_idle(leases->sockets, db, changes);
    /* A commit of nothing succeeds on a full disk too, and the store would then count as well. */
    if (!changes->leases.count)
        return !db_check(db, &ignored) || has_leases;
    return !db_commit(db, &ignored) || has_leases;
}

bool leases_tend(struct leases *leases)
{
    struct changes changes = {0};
    bool has_leases = tend(leases, &changes);

    LIST_EACH(socket, &changes.sockets)
        announce(leases->sockets, *socket);
    LIST_EACH(id, &changes.leases)
        lease_waits_wake(&leases->waits, *id);
    texts_free(&changes.sockets);
    texts_free(&changes.leases);
    return has_leases;
}

static bool find(struct db *db, const char *id, const char *owner, struct lease *lease,
                 struct fg_error *error)
{
    lease_clear(lease);
    if (!db_found(db, db_get_lease(db, id, lease), "lease", id, error)) {
        if (error->reason == FG_NOT_FOUND)
            fg_error_append(error, ": it may have lapsed");
        return false;
    }
    return !owner || text_equal(owner, lease->owner) ||
           fg_fail(error, FG_PERMISSION_DENIED, "the lease belongs to another token");
}

static bool reread(struct leases *leases, const char *id, struct lease *lease,
                   struct fg_error *error)
{
    READING(db, leases->store);

    return find(db, id, NULL, lease, error);
}

static int64_t wait_ms_of(double wait_s)
{
    return (int64_t)(FG_MIN(wait_s, MAX_WAIT_S) * 1000);
}

static bool await_socket(struct leases *leases, struct lease *lease, double wait_s,
                         const atomic_bool *is_abandoned, struct fg_error *error)
{
    const int64_t deadline_ms = monotonic_ms() + wait_ms_of(wait_s);
    FG_AUTO_FREE char *id = xstrdup(lease->id);
    struct lease_wait wait = {id, BELL_INIT};
    bool ok;

    leases_tend(leases);
    bell_ring(&leases->news);
    lease_waits_add(&leases->waits, &wait);
    while ((ok = reread(leases, id, lease, error)) && lease->state != LEASE_HELD &&
           !*leases->is_stopping && !*is_abandoned && monotonic_ms() < deadline_ms)
        bell_wait(&wait.bell, FG_MIN(deadline_ms - monotonic_ms(), ABANDONED_CHECK_MS));
    lease_waits_remove(&leases->waits, &wait);
    return ok;
}

static bool check_request(struct leases *leases, struct db *db, struct lease *lease,
                          struct fg_error *error)
{
    FG_AUTO_FREE char *asked = xstrdup(lease->part);
    bool has_match = false;

    if (!label_check(lease->holder, "holder", error) ||
        !label_check(lease->request_id, "requestId", error) ||
        !match_check(&leases->sockets->config->catalog, &lease->part, error) ||
        (lease->socket && !sockets_find(leases->sockets, lease->socket, error)))
        return false;
    if (lease->ttl_seconds > MAX_TTL_S)
        return fg_fail(error, FG_INVALID_ARGUMENT, "ttlSeconds is at most %d", MAX_TTL_S);
    LIST_EACH(socket, leases->sockets) {
        if (!suits(*socket, db, lease))
            continue;
        if (socket_is_online(*socket))
            return true;
        has_match = true;
    }
    if (has_match)
        return fg_fail(error, FG_SOCKET_OFFLINE, "every socket that matches is offline");
    return fg_fail(error, FG_NOT_FOUND, "no socket matches%s",
                   lease->part ? ". A socket's part is known from its configuration, or once a "
                                 "job has found it"
                               : "") ||
           match_fail_as(leases->sockets->config, asked, error);
}

static bool add(struct leases *leases, struct lease *lease, double wait_s, struct fg_error *error)
{
    WRITING(db, leases->store);
    AUTO(lease, earlier);

    if (!lease->ttl_seconds)
        lease->ttl_seconds = DEFAULT_TTL_S;
    if (db_lease_of_request(db, lease->request_id, &earlier)) {
        AUTO(lease, request);

        request = TAKE(*lease);
        return find(db, earlier.id, request.owner, lease, error) &&
               repeats_check_lease(&leases->sockets->config->catalog, &request, lease, error);
    }
    if (db_count_leases(db) >= MAX_LEASES)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "%d leases are held or wait already", MAX_LEASES);
    if (!check_request(leases, db, lease, error))
        return false;
    lease->id = random_hex(LEASE_ID_BYTES);
    lease->state = LEASE_WAITING;
    lease->wait = 0;
    if (!lease->holder)
        lease->holder = xstrdup(text_or(lease->owner, "a client on this machine"));
    extend(db, lease, wait_ms_of(wait_s));
    return db_commit(db, error);
}

bool leases_create(struct leases *leases, struct lease *lease, const atomic_bool *is_abandoned,
                   struct fg_error *error)
{
    const double wait_s = lease->wait;

    return add(leases, lease, wait_s, error) &&
           await_socket(leases, lease, wait_s, is_abandoned, error);
}

static bool renew(struct leases *leases, const char *id, const char *owner, double wait_s,
                  struct lease *lease, struct fg_error *error)
{
    WRITING(db, leases->store);

    if (!find(db, id, owner, lease, error))
        return false;
    if (lease->ttl_seconds)
        extend(db, lease, lease->state == LEASE_WAITING ? wait_ms_of(wait_s) : 0);
    return db_commit(db, error);
}

bool leases_renew(struct leases *leases, const char *id, const char *owner, double wait_s,
                  const atomic_bool *is_abandoned, struct lease *lease, struct fg_error *error)
{
    return renew(leases, id, owner, wait_s, lease, error) &&
           await_socket(leases, lease, wait_s, is_abandoned, error);
}

static bool drop(struct leases *leases, const char *id, const char *owner, struct lease *lease,
                 struct fg_error *error)
{
    WRITING(db, leases->store);

    if (!find(db, id, owner, lease, error))
        return false;
    db_delete_lease(db, id);
    return db_commit(db, error);
}

bool leases_release(struct leases *leases, const char *id, const char *owner,
                    struct fg_error *error)
{
    AUTO(lease, lease);

    if (!drop(leases, id, owner, &lease, error))
        return false;
    announce(leases->sockets, lease.socket);
    lease_waits_wake(&leases->waits, id);
    leases_tend(leases);
    return true;
}

bool leases_take_for_serprog(struct leases *leases, const char *socket, const char *holder,
                             struct lease *lease, struct fg_error *error)
{
    AUTO(lease, held);

    /* Those who wait go first. */
    leases_tend(leases);
    WRITING(db, leases->store);
    if (db_lease_of_socket(db, socket, &held))
        return held.allow_serprog || leases_check(db, socket, NULL, error);
    if (!match_is_idle(sockets_find(leases->sockets, socket, error), db))
        return fg_fail(error, FG_IN_USE, "socket %s is offline, busy or in a lot", socket);
    *lease = (struct lease){random_hex(LEASE_ID_BYTES), LEASE_HELD, xstrdup(socket),
                            .holder = xstrdup(holder)};
    db_put_lease(db, lease);
    return db_commit(db, error);
}

bool leases_fill_job(struct store *store, struct job *job, const char *owner,
                     struct fg_error *error)
{
    READING(db, store);
    AUTO(lease, lease);

    if (!find(db, job->lease, owner, &lease, error))
        return false;
    if (lease.state != LEASE_HELD)
        return fg_fail(error, FG_IN_USE, "the lease still waits for its socket");
    if (!job->sockets.count)
        texts_add(&job->sockets, lease.socket);
    return true;
}

bool leases_check(struct db *db, const char *socket, const char *id, struct fg_error *error)
{
    AUTO(lease, lease);

    if (!db_lease_of_socket(db, socket, &lease))
        return !id || fg_fail(error, FG_IN_USE, "the lease does not hold socket %s", socket);
    return text_equal(lease.id, id) ||
           fg_fail(error, FG_IN_USE, "socket %s is leased to %s", socket, lease.holder);
}

void leases_recover(struct db *db)
{
    AUTO(list_leases_response, all);

    db_list_leases(db, &all);
    LIST_EACH(lease, &all.leases) {
        if (lease->ttl_seconds)
            extend(db, lease, 0);
        else
            db_delete_lease(db, lease->id);
    }
}
