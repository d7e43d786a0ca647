/* Prometheus's text format. Every label is a name that name_check has passed, so none is escaped.
 */
#include "api/api.h"
#include "store/lots.h"

static void put_head(struct buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP flashgang_%s %s\n# TYPE flashgang_%s %s\n", name, help, name, type);
}

#define PUT_GAUGES(out, metric, help, list, item, value)                                           \
    do {                                                                                           \
        put_head(out, #item "_" metric, "gauge", help);                                            \
        LIST_EACH(item, list)                                                                      \
            buffer_printf(out, "flashgang_" #item "_" metric "{" #item "=\"%s\"} %" PRIu32 "\n",   \
                          item->name, (uint32_t)(value));                                          \
    } while (0)

static void put_sockets(struct buffer *out, const struct list_sockets_response *all)
{
    PUT_GAUGES(out, "online", "1 if its node and lines are open.", &all->sockets, socket,
               socket->state != SOCKET_OFFLINE);
    PUT_GAUGES(out, "busy", "1 while it works on a chip.", &all->sockets, socket,
               socket->state == SOCKET_BUSY);
    PUT_GAUGES(out, "leased", "1 while it is leased.", &all->sockets, socket, !!socket->leased_to);
    PUT_GAUGES(out, "in_service", "1 if lots may use it.", &all->sockets, socket,
               !socket->out_of_service);
    PUT_GAUGES(out, "queued_units", "The units that wait for it.", &all->sockets, socket,
               socket->queued);
    PUT_GAUGES(out, "insertions", "The chips that it has had since the count was reset.",
               &all->sockets, socket, socket->insertions);
}

static void put_lots(struct buffer *out, const struct list_lots_response *open)
{
    PUT_GAUGES(out, "running", "1 unless the lot is paused.", &open->lots, lot,
               lot->state == LOT_RUNNING);
    PUT_GAUGES(out, "quantity", "The chips that must pass.", &open->lots, lot, lot->quantity);
    PUT_GAUGES(out, "passed", "The chips that have passed.", &open->lots, lot, lot->passed);
    PUT_GAUGES(out, "failed", "The units that have not.", &open->lots, lot, lot->failed);
}

static void put_units(struct buffer *out, const struct sockets *sockets)
{
    AUTO_BUFFER times = {0};

    put_head(out, "units_total", "counter", "The units that have run, by reason: OK is a pass.");
    put_head(&times, "unit_duration_seconds", "summary", "How long units have taken.");
    LIST_EACH(socket, sockets) {
        const struct tally tally = socket_tally(*socket);
        const char *name = (*socket)->config->name;
        uint64_t count = 0;

        for (enum fg_reason reason = FG_OK; reason < FG_REASON_COUNT; reason++) {
            count += tally.by_reason[reason];
            if (reason == FG_OK || tally.by_reason[reason])
                buffer_printf(out,
                              "flashgang_units_total{socket=\"%s\",reason=\"%s\"} %" PRIu64 "\n",
                              name, fg_reason_name(reason), tally.by_reason[reason]);
        }
        buffer_printf(&times,
                      "flashgang_unit_duration_seconds_sum{socket=\"%s\"} %.3f\n"
                      "flashgang_unit_duration_seconds_count{socket=\"%s\"} %" PRIu64 "\n",
                      name, tally.seconds, name, count);
    }
    buffer_add(out, times.bytes, times.length);
}

char *api_metrics(struct station *station, struct fg_error *error)
{
    struct call call = {station};
    struct buffer out = {0};
    AUTO(list_sockets_response, sockets);
    AUTO(list_lots_response, lots);
    AUTO(station_info, info);

    if (!api_get_station(&call, NULL, &info, error) ||
        !api_list_sockets(&call, NULL, &sockets, error))
        return NULL;
    READING(db, station->store);
    for (enum lot_state state = LOT_RUNNING; state <= LOT_PAUSED; state++)
        db_list_lots(db, state, &(struct page){INT64_MAX, UINT32_MAX}, &lots);
    put_head(&out, "build_info", "gauge", "The station and its release.");
    buffer_printf(&out, "flashgang_build_info{station=\"%s\",version=\"%s\"} 1\n", info.name,
                  info.version);
    put_head(&out, "mes_pending_units", "gauge", "The units that the MES has not taken yet.");
    buffer_printf(&out, "flashgang_mes_pending_units %" PRIu32 "\n",
                  info.mes ? info.mes->pending : 0);
    put_sockets(&out, &sockets);
    put_lots(&out, &lots);
    put_units(&out, &station->sockets);
    return out.bytes;
}
