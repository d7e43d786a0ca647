#include "station/leases/match.h"

#include "station/simulation.h"
#include "store/jobs.h"
#include "store/leases.h"
#include "store/lots.h"

char *match_part_of(struct worker *worker, struct db *db)
{
    const struct socket_config *config = worker->config;
    struct fg_error ignored;
    AUTO(seat, seat);

    if (config->part)
        return xstrdup(
            fg_part_find(&worker->station->config->catalog, config->part, &ignored)->name);
    if (config->simulate)
        return simulation_part(worker);
    db_get_seat(db, config->name, &seat);
    return FG_STEAL(seat.last_part);
}

bool match_check(struct station *station, char **part, struct fg_error *error)
{
    const struct fg_part *row =
        *part ? fg_part_find(&station->config->catalog, *part, error) : NULL;

    if (row)
        text_replace(part, xstrdup(row->name));
    return row || !*part;
}

bool match_suits(struct worker *worker, struct db *db, const char *part, const struct texts *tags)
{
    FG_AUTO_FREE char *held = part ? match_part_of(worker, db) : NULL;

    LIST_EACH(tag, tags)
        if (!texts_have(&worker->config->tags, *tag))
            return false;
    return text_equal(held, part);
}

bool match_is_unclaimed(struct worker *worker, struct db *db)
{
    AUTO(lease, lease);
    AUTO(seat, seat);

    db_get_seat(db, worker->config->name, &seat);
    return worker_is_online(worker) && !seat.lot &&
           !db_lease_of_socket(db, worker->config->name, &lease);
}

bool match_is_idle(struct worker *worker, struct db *db)
{
    return match_is_unclaimed(worker, db) && !db_count_open_units(db, worker->config->name);
}

static const char *least_busy(struct station *station, struct db *db, const struct job *job)
{
    uint32_t least = UINT32_MAX;
    const char *best = NULL;

    LIST_EACH(worker, &station->workers) {
        const char *name = (*worker)->config->name;
        uint32_t work;

        if (texts_have(&job->sockets, name) || !match_is_unclaimed(*worker, db) ||
            !match_suits(*worker, db, job->match->part, &job->match->tags))
            continue;
        work = db_count_open_units(db, name);
        best = work < least ? name : best;
        least = FG_MIN(work, least);
    }
    return best;
}

bool match_choose(struct station *station, struct job *job, struct fg_error *error)
{
    const uint32_t wanted = FG_MAX(job->match->count, 1);
    READING(db, station->store);
    const char *name;

    if (job->sockets.count || job->lease)
        return fg_fail(error, FG_INVALID_ARGUMENT, "match cannot stand beside sockets or lease");
    if (!match_check(station, &job->match->part, error))
        return false;
    while (job->sockets.count < wanted && (name = least_busy(station, db, job)))
        texts_add(&job->sockets, name);
    return db_check(db, error) &&
           (job->sockets.count == wanted ||
            fg_fail(error, FG_IN_USE,
                    "the job wants %" PRIu32 " of the sockets, and only %zu match that are online, "
                    "and neither leased nor in a lot",
                    wanted, job->sockets.count));
}
