/* Telling the fleet how the jobs that this station took are going, up to their ends. */
#include "fleet/internal.h"
#include "station/queue.h"
#include "store/fleet.h"

#define REPORT_MS 400

static struct texts open_reports(struct station *station)
{
    READING(db, station->store);

    return db_fleet_jobs(db);
}

static bool finish(struct station *station, const char *id, struct fg_error *error)
{
    WRITING(db, station->store);

    db_drop_fleet_job(db, id);
    return db_commit(db, error);
}

/* A read that has been deleted here cannot be sent, and must not hold up the result. */
static bool publish_reads(struct fleet *fleet, const struct job *job, struct fg_error *error)
{
    LIST_EACH(unit, &job->units) {
        LIST_EACH(step, &unit->steps) {
            AUTO(packed_image, file);

            if (step->read && !images_publish(fleet, step->read->image, &file, error) &&
                error->reason == FG_UNAVAILABLE)
                return false;
        }
    }
    return true;
}

static bool report(struct fleet *fleet, const char *id, struct fg_error *error)
{
    struct empty wish = {};
    uint64_t version;
    AUTO(job, job);

    if (!queue_get(&fleet->station->queue, id, 0, NULL, &job, error) ||
        (state_is_final(job.state) && !publish_reads(fleet, &job, error)) ||
        !message_put(fleet, (struct key){SHELF_JOBS, "state", id}, job_type(), &job,
                     &(uint64_t){ANY_VERSION}, error) ||
        (!texts_have(&fleet->reported, id) && !jobs_withdraw_offer(fleet, id, error)))
        return false;
    if (state_is_final(job.state))
        return finish(fleet->station, id, error);
    return message_get(fleet, (struct key){SHELF_JOBS, "cancel", id}, empty_type(), &wish, &version,
                       error) &&
           (!version || queue_cancel(&fleet->station->queue, id, error));
}

bool reports_round(struct fleet *fleet, FG_UNUSED enum look look, int64_t *pause_ms,
                   struct fg_error *error)
{
    AUTO_TEXTS ids = open_reports(fleet->station);
    struct texts reported = {0};
    bool ok = true;

    LIST_EACH(id, &ids) {
        *pause_ms = REPORT_MS;
        if ((ok || error->reason != FG_UNAVAILABLE) && report(fleet, *id, error))
            texts_add(&reported, *id);
        else
            ok = false;
    }
    texts_free(&fleet->reported);
    fleet->reported = reported;
    return ok;
}
