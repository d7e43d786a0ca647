/* Heartbeats. Silence is judged by the clock of NATS alone, since a board's own may be far off. */
#include "common/percent.h"
#include "common/threads.h"
#include "common/times.h"
#include "fleet/internal.h"
#include "store/fleet.h"
#include "store/outbox.h"

#define RECENT_UNITS 500
#define BEATS_UNTIL_LOST 6
#define LONGEST_BEAT_MS 5000

static int64_t lost_after_ms(const struct fleet *fleet)
{
    return (int64_t)fleet->station->config->fleet.lost_after_s * 1000;
}

static void describe_self(struct fleet *fleet, struct fleet_station *self)
{
    struct station *station = fleet->station;
    READING(db, station->store);

    self->name = xstrdup(station->config->station);
    self->version = xstrdup(FLASHGANG_VERSION);
    self->start_time = station->start_time;
    self->is_joining = !fleet->has_joined;
    self->jobs = db_fleet_jobs(db);
    self->pending_units = db_count_outbox(db, FLEET_RECEIVER);
    db_count_recent_units(db, RECENT_UNITS, &self->passed, &self->failed);
    self->has_yield_percent = self->passed + self->failed;
    self->yield_percent = percent_of(self->passed, self->passed + self->failed);
    LIST_EACH(socket, &station->sockets) {
        AUTO(socket, whole);

        socket_describe(*socket, db, &whole);
        *LIST_ADD(&self->sockets) =
            (struct socket){FG_STEAL(whole.name),           whole.state,
                            .simulated = whole.simulated,   .tags = TAKE(whole.tags),
                            .queued = whole.queued,         .lot = FG_STEAL(whole.lot),
                            .insertions = whole.insertions, .part = FG_STEAL(whole.part)};
    }
}

static bool hear(struct fleet *fleet, const char *name, struct entry *entry, struct fg_error *error)
{
    return message_entry(fleet, (struct key){SHELF_STATIONS, .name = name}, entry, error);
}

static bool beat(struct fleet *fleet, bool *has_twin, struct fg_error *error)
{
    const char *name = fleet->station->config->station;
    uint64_t version = ANY_VERSION;
    AUTO(fleet_station, before);
    AUTO(fleet_station, self);
    AUTO_ENTRY(entry);

    describe_self(fleet, &self);
    if (!hear(fleet, name, &entry, error))
        return false;
    *has_twin = fleet->beat_version && entry.version > fleet->beat_version &&
                message_parse(&entry, fleet_station_type(), &before, FROM_STORE, error) &&
                before.start_time != self.start_time;
    if (!message_put(fleet, (struct key){SHELF_STATIONS, .name = name}, fleet_station_type(), &self,
                     &version, error) ||
        !hear(fleet, name, &entry, error))
        return false;
    fleet->beat_version = version;
    fleet->beat_time_ms = entry.time_ms;
    return true;
}

static bool check_release(const struct fleet_info *info, struct fg_error *error)
{
    LIST_EACH(other, &info->stations)
        if (station_is_member(other) && !text_equal(other->version, FLASHGANG_VERSION))
            return fg_fail(error, FG_UNAVAILABLE,
                           "station %.64s runs another release (%.32s) than this one (%s): "
                           "upgrade a fleet's stations and clients together",
                           other->name, text_or(other->version, "unknown"), FLASHGANG_VERSION);
    return true;
}

/* The first heartbeat claims no membership. It brings the time of NATS, which tells who is up. */
static bool join(struct fleet *fleet, struct fg_error *error)
{
    AUTO(fleet_info, info);

    if (!beat(fleet, &(bool){false}, error) || !stations_list(fleet, &info, error) ||
        !check_release(&info, error))
        return false;
    link_admit(fleet->link);
    fleet->has_joined = streams_migrate(fleet, error);
    return fleet->has_joined;
}

bool beat_round(struct fleet *fleet, enum look look, int64_t *pause_ms, struct fg_error *error)
{
    bool has_twin = false;
    bool ok = (look != LOOK_AT_ALL || link_establish(fleet->link, error)) &&
              (fleet->has_joined || join(fleet, error)) && beat(fleet, &has_twin, error);

    *pause_ms = FG_MIN(lost_after_ms(fleet) / BEATS_UNTIL_LOST, LONGEST_BEAT_MS);
    if (!ok) {
        fleet->linked_since_ms = 0;
    } else if (!fleet->linked_since_ms) {
        records_send_again(fleet);
        fleet->linked_since_ms = monotonic_ms();
        fleet_notice(fleet);
        outbox_wake(fleet->station->outbox);
    }
    return ok && (!has_twin || fg_fail(error, FG_ALREADY_EXISTS, "another station is named %s too",
                                       fleet->station->config->station));
}

static bool is_silent(const struct fleet *fleet, const struct entry *beat)
{
    return fleet->beat_time_ms - beat->time_ms > lost_after_ms(fleet);
}

/* After an outage of NATS every station is silent, so each gets the whole time to come back. */
bool stations_has_lost(struct fleet *fleet, const struct claim *claim, const char *job)
{
    const int64_t since_ms = fleet->linked_since_ms;
    struct fg_error ignored;
    AUTO(fleet_station, taker);
    AUTO_ENTRY(entry);

    if (!since_ms || !hear(fleet, claim->station, &entry, &ignored) ||
        !message_parse(&entry, fleet_station_type(), &taker, FROM_STORE, &ignored))
        return false;
    return (entry.version && taker.start_time != claim->start_time &&
            !texts_have(&taker.jobs, job)) ||
           (monotonic_ms() - since_ms > lost_after_ms(fleet) && is_silent(fleet, &entry));
}

static int by_name(const void *a, const void *b)
{
    return strverscmp(((const struct fleet_station *)a)->name,
                      ((const struct fleet_station *)b)->name);
}

/* Beats keep coming, so the walk also ends once it has met as many repeats as stations. */
bool stations_list(struct fleet *fleet, struct fleet_info *info, struct fg_error *error)
{
    size_t repeats = 0;
    AUTO_ENTRY(entry);

    while (repeats <= info->stations.count) {
        struct fleet_station *place = NULL;
        struct fg_error ignored;
        AUTO(fleet_station, station);

        if (!link_next(fleet->link, SHELF_STATIONS, "*", &entry, error))
            return false;
        if (!entry.version)
            break;
        if (!message_parse(&entry, fleet_station_type(), &station, FROM_STORE, &ignored) ||
            !station.name)
            continue;
        station.heard_time = entry.time_ms;
        station.is_lost = is_silent(fleet, &entry);
        LIST_EACH(known, &info->stations)
            place = strcmp(known->name, station.name) == 0 ? known : place;
        repeats += !!place;
        place = place ? place : LIST_ADD(&info->stations);
        fleet_station_clear(place);
        *place = TAKE(station);
    }
    if (info->stations.count)
        qsort(info->stations.items, info->stations.count, sizeof(*info->stations.items), by_name);
    return true;
}

static void add_problem(struct fleet_info *info, const char *problem)
{
    if (problem && !texts_have(&info->problems, problem))
        texts_add(&info->problems, problem);
}

static void refresh_self(struct fleet *fleet, struct fleet_station *self)
{
    const int64_t heard_time = self->heard_time;

    fleet_station_clear(self);
    describe_self(fleet, self);
    self->heard_time = heard_time;
}

void fleet_describe(struct fleet *fleet, struct fleet_info *info)
{
    struct fg_error error = {FG_OK};

    if (fleet->linked_since_ms && stations_list(fleet, info, &error)) {
        info->connected = true;
        LIST_EACH(station, &info->stations)
            if (strcmp(station->name, fleet->station->config->station) == 0)
                refresh_self(fleet, station);
        check_release(info, &error);
    } else {
        fleet_info_clear(info);
        describe_self(fleet, LIST_ADD(&info->stations));
    }
    add_problem(info, error.reason ? error.message : NULL);
    LOCKED(&fleet->mutex);
    for (enum chore_id id = 0; id < CHORE_COUNT; id++)
        add_problem(info, fleet->chores[id].problem);
}
