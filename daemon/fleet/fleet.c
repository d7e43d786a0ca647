/* The fleet's threads. */
#include "common/log.h"
#include "common/threads.h"
#include "common/times.h"
#include "fleet/internal.h"

#define POLL_MS 5000
#define LOOK_AT_ALL_MS 60000
#define RETRY_MS 500
/* A busy station rings all the time, and must not keep the threads spinning. */
#define REST_US 20000
#define LONGEST_BACK_OFF_MS 2000

static const struct {
    const char *name;
    chore_round *round;
} kinds[CHORE_COUNT] = {
    [CHORE_BEAT] = {"fleet link", beat_round},
    [CHORE_PRUNING] = {"fleet pruning", pruning_round},
    [CHORE_POOLS] = {"fleet pools", pools_round},
    [CHORE_WORK] = {"fleet work", work_round},
    [CHORE_REPORTS] = {"fleet reports", reports_round},
};

void fleet_notice(struct fleet *fleet)
{
    for (enum chore_id id = CHORE_POOLS; fleet && id < CHORE_COUNT; id++)
        bell_ring(&fleet->chores[id].bell);
}

static void on_event(void *fleet)
{
    fleet_notice(fleet);
}

static void on_news(void *context)
{
    struct fleet *fleet = context;

    for (enum chore_id id = CHORE_POOLS; id < CHORE_COUNT; id++)
        fleet->chores[id].has_news = true;
    fleet_notice(fleet);
}

static void on_break(void *context)
{
    struct fleet *fleet = context;

    fleet->linked_since_ms = 0;
    bell_ring(&fleet->chores[CHORE_BEAT].bell);
}

static void note(struct chore *chore, const char *name, const char *problem)
{
    LOCKED(&chore->fleet->mutex);

    if (!problem != !chore->problem)
        log_line(problem ? LOG_WARNING : LOG_INFO, "%s: %s", name,
                 text_or(problem, "in step again"));
    text_replace(&chore->problem, xstrdup(problem));
}

static enum look choose_look(struct chore *chore, int64_t now_ms)
{
    const bool has_news = atomic_exchange(&chore->has_news, false);
    const int64_t linked_since_ms = chore->fleet->linked_since_ms;
    const bool is_new_link = linked_since_ms != chore->linked_since_ms;

    chore->linked_since_ms = linked_since_ms;
    if (is_new_link || now_ms >= chore->all_due_ms)
        return LOOK_AT_ALL;
    return has_news || now_ms >= chore->news_due_ms ? LOOK_AT_NEWS : LOOK_HERE;
}

/* Returns the time until the next one. */
static int64_t go_round(struct chore *chore, enum chore_id id)
{
    const int64_t now_ms = monotonic_ms();
    const enum look look = choose_look(chore, now_ms);
    int64_t pause_ms = POLL_MS;
    struct fg_error error;
    const bool ok = kinds[id].round(chore->fleet, look, &pause_ms, &error);

    if (!ok || look == LOOK_AT_ALL)
        note(chore, kinds[id].name, ok ? NULL : error.message);
    if (look != LOOK_HERE)
        chore->news_due_ms = now_ms + POLL_MS;
    if (!ok)
        chore->all_due_ms = now_ms + (error.reason == FG_UNAVAILABLE ? RETRY_MS : POLL_MS);
    else if (look == LOOK_AT_ALL)
        chore->all_due_ms = now_ms + LOOK_AT_ALL_MS;
    usleep(REST_US);
    return FG_MIN(pause_ms, FG_MIN(chore->news_due_ms, chore->all_due_ms) - monotonic_ms());
}

static void *toil(void *context)
{
    struct chore *chore = context;
    struct fleet *fleet = chore->fleet;
    const enum chore_id id = (enum chore_id)(chore - fleet->chores);

    while (!fleet->station->is_stopping)
        bell_wait(&chore->bell,
                  id == CHORE_BEAT || fleet->linked_since_ms ? go_round(chore, id) : RETRY_MS);
    return NULL;
}

void fleet_prepare(const struct config *config)
{
    if (config->fleet.servers.count)
        link_prepare();
}

bool fleet_open(struct station *station, struct fleet **opened, struct fg_error *error)
{
    const struct config *config = station->config;
    struct fleet *fleet;

    if (!config->fleet.servers.count)
        return true;
    fleet = NEW(fleet);
    *fleet = (struct fleet){station, .mutex = PTHREAD_MUTEX_INITIALIZER,
                            .pools_mutex = PTHREAD_MUTEX_INITIALIZER};
    for (enum chore_id id = 0; id < CHORE_COUNT; id++)
        fleet->chores[id] = (struct chore){fleet, BELL_INIT};
    fleet->link = link_open(&config->fleet, config->station,
                            (struct link_listener){on_news, on_break, fleet}, error);
    if (!fleet->link) {
        free(fleet);
        return fg_fail_in(error, "[fleet]");
    }
    fleet->block_source = (struct block_source){pools_take_block, fleet};
    claims_set_block_source(station->supplies.claims, &fleet->block_source);
    events_set_listener(station->events, on_event, fleet);
    outbox_add_receiver(station->outbox, (struct receiver){FLEET_RECEIVER, records_send, NULL,
                                                           fleet, LONGEST_BACK_OFF_MS});
    *opened = fleet;
    return true;
}

bool fleet_start(struct fleet *fleet, struct fg_error *error)
{
    for (enum chore_id id = 0; fleet && id < CHORE_COUNT; id++) {
        struct chore *chore = &fleet->chores[id];

        chore->has_thread = thread_start(&chore->thread, kinds[id].name, toil, chore, error);
        if (!chore->has_thread)
            return false;
    }
    return true;
}

void fleet_stop(struct fleet *fleet)
{
    struct fg_error ignored;

    if (!fleet)
        return;
    for (struct chore *chore = fleet->chores; chore < fleet->chores + CHORE_COUNT; chore++) {
        bell_ring(&chore->bell);
        if (chore->has_thread)
            pthread_join(chore->thread, NULL);
    }
    /* The senders of the jobs that the stop has ended need not wait until the station is missed. */
    if (fleet->linked_since_ms)
        reports_round(fleet, LOOK_HERE, &(int64_t){0}, &ignored);
}

void fleet_close(struct fleet *fleet)
{
    if (!fleet)
        return;
    link_close(fleet->link);
    for (enum chore_id id = 0; id < CHORE_COUNT; id++)
        free(fleet->chores[id].problem);
    offers_forget(fleet);
    texts_free(&fleet->reported);
    free(fleet);
}
