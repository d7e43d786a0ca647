#include "station/socket_match.h"

#include "base/nearest.h"
#include "store/jobs.h"
#include "store/leases.h"
#include "store/lots.h"

bool match_check(const struct fg_catalog *catalog, char **part, struct fg_error *error)
{
    const struct fg_part *row = *part ? fg_part_find(catalog, *part, error) : NULL;

    if (row)
        text_replace(part, xstrdup(row->name));
    return row || !*part;
}

bool match_fail_as(const struct config *config, const char *asked, struct fg_error *error)
{
    struct fg_error ignored;
    const struct fg_part *part = asked ? fg_part_find(&config->catalog, asked, &ignored) : NULL;

    if (!part)
        return false;
    fg_part_tell_alias(&config->catalog, asked, error);
    LIST_EACH(socket, &config->sockets) {
        struct fg_nearest nearest = {socket->part};

        if (!socket->part || !fg_part_is_alias(&config->catalog, socket->part) ||
            fg_part_find(&config->catalog, socket->part, &ignored) == part)
            continue;
        fg_nearest_offer(&nearest, part->name, part->name);
        if (!nearest.count)
            continue;
        fg_error_append(error, ". Socket %s has part = %s", socket->name, socket->part);
        fg_part_tell_alias(&config->catalog, socket->part, error);
        break;
    }
    return false;
}

bool match_suits(struct live_socket *socket, struct db *db, const char *part,
                 const struct texts *tags)
{
    FG_AUTO_FREE char *held = part ? socket_part(socket, db) : NULL;

    LIST_EACH(tag, tags)
        if (!texts_have(&socket->config->tags, *tag))
            return false;
    return text_equal(held, part);
}

bool match_is_unclaimed(struct live_socket *socket, struct db *db)
{
    AUTO(lease, lease);
    AUTO(seat, seat);

    db_get_seat(db, socket->config->name, &seat);
    return socket_is_online(socket) && !seat.lot &&
           !db_lease_of_socket(db, socket->config->name, &lease);
}

bool match_is_idle(struct live_socket *socket, struct db *db)
{
    return match_is_unclaimed(socket, db) && !db_count_open_units(db, socket->config->name);
}

static const char *least_busy(const struct sockets *sockets, struct db *db, const struct job *job)
{
    uint32_t least = UINT32_MAX;
    const char *best = NULL;

    LIST_EACH(socket, sockets) {
        const char *name = (*socket)->config->name;
        uint32_t work;

        if (texts_have(&job->sockets, name) || !match_is_unclaimed(*socket, db) ||
            !match_suits(*socket, db, job->match->part, &job->match->tags))
            continue;
        work = db_count_open_units(db, name);
        best = work < least ? name : best;
        least = FG_MIN(work, least);
    }
    return best;
}

bool match_choose(const struct sockets *sockets, struct store *store, struct job *job,
                  struct fg_error *error)
{
    const uint32_t wanted = FG_MAX(job->match->count, 1);
    FG_AUTO_FREE char *asked = xstrdup(job->match->part);
    READING(db, store);
    const char *name;

    if (job->sockets.count || job->lease)
        return fg_fail(error, FG_INVALID_ARGUMENT, "match cannot stand beside sockets or lease");
    if (!match_check(&sockets->config->catalog, &job->match->part, error))
        return false;
    while (job->sockets.count < wanted && (name = least_busy(sockets, db, job)))
        texts_add(&job->sockets, name);
    return db_check(db, error) &&
           (job->sockets.count == wanted ||
            fg_fail(error, FG_IN_USE,
                    "the job wants %" PRIu32 " of the sockets, and only %zu match that are online, "
                    "and neither leased nor in a lot",
                    wanted, job->sockets.count) ||
            match_fail_as(sockets->config, asked, error));
}
