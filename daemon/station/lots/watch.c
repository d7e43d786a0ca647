#include "station/lots/watch.h"

#include "station/signals.h"
#include "store/jobs.h"
#include "store/lots.h"

#define LOOK_MS 100
#define START_POLL_MS 10
#define SETTLE_MS 200
#define STEADY_GLANCES 3
/* A chip that never reads steadily is run after so many, so that it fails with a reason. */
#define SHAKY_GLANCES 7

static bool has_line(const struct worker *worker, enum line line)
{
    return worker->config->has_line[line];
}

static void start_over(struct watch *watch)
{
    watch->alike = watch->sightings = watch->absences = 0;
    watch->settled_ms = monotonic_ms() + SETTLE_MS;
}

void watch_refresh(struct worker *worker)
{
    struct watch *watch = &worker->watch;
    READING(db, worker->station->store);
    struct fg_error ignored;
    const char *part;
    AUTO(seat, seat);
    AUTO(lot, lot);

    db_get_seat(db, worker->config->name, &seat);
    if (seat.lot)
        db_get_lot(db, seat.lot, &lot);
    if (!db_check(db, &ignored))
        return;
    if (!text_equal(seat.lot, watch->seat.lot))
        panel_take_edge(&worker->wiring.panel, LINE_START, true);
    part = seat.held_unit ? seat.held_part : lot.part;
    watch->part = part ? fg_part_find(&worker->station->config->catalog, part, &ignored) : NULL;
    seat_clear(&watch->seat);
    watch->seat = TAKE(seat);
}

static bool store_release(struct worker *worker, struct fg_error *error)
{
    WRITING(db, worker->station->store);
    AUTO(seat, seat);

    db_get_seat(db, worker->config->name, &seat);
    seat.held_unit = 0;
    text_replace(&seat.signature, NULL);
    db_put_seat(db, worker->config->name, &seat);
    return db_commit(db, error);
}

/* The result goes first: it must not stand beside another chip, whatever the store does. */
static bool see_chip_leave(struct worker *worker, struct fg_error *error)
{
    struct fg_error ignored;
    bool ok = signals_show(worker, NULL, error);

    worker_forget_chip(worker);
    start_over(&worker->watch);
    if (worker->watch.seat.held_unit && store_release(worker, &ignored))
        watch_refresh(worker);
    return ok;
}

/* After a restart the result is shown again, but a pass only beside a chip that proves its own. */
static bool meet_held(struct worker *worker, bool is_proven, struct fg_error *error)
{
    READING(db, worker->station->store);
    AUTO(unit, unit);

    worker->watch.has_met_held = true;
    if (!db_get_unit(db, worker->watch.seat.held_unit, &unit) ||
        (unit.state == STATE_PASSED && !is_proven))
        return true;
    worker_show_unit(worker, &unit);
    return signals_show(worker, &unit, error);
}

static bool is_held_chip(const struct watch *watch)
{
    FG_AUTO_FREE char *signature = xhex(watch->last.bytes, watch->last.length);

    return watch->last.sight == FG_SEES_CHIP && text_equal(signature, watch->seat.signature);
}

static bool judge_held(struct worker *worker, struct fg_error *error)
{
    struct watch *watch = &worker->watch;

    if (watch->last.sight == FG_SEES_CHIP && watch->seat.signature && !is_held_chip(watch))
        return see_chip_leave(worker, error);
    if (watch->has_met_held)
        return true;
    if (!meet_held(worker, is_held_chip(watch) && watch->last.is_unique, error))
        return false;
    worker_announce(worker);
    return true;
}

static bool glance(struct worker *worker, struct fg_error *error)
{
    struct watch *watch = &worker->watch;
    struct fg_glance now;

    if (!fg_glance(worker->wiring.bus, watch->part, watch->seat.mark_address, &now, error))
        return false;
    if (now.sight == FG_SEES_NOISE)
        return true;
    if (now.sight != watch->last.sight ||
        memcmp(now.bytes, watch->last.bytes, sizeof(now.bytes)) != 0)
        watch->alike = 0;
    watch->last = now;
    watch->alike += now.sight == FG_SEES_CHIP && watch->alike < STEADY_GLANCES;
    if (now.sight == FG_SEES_NOTHING) {
        watch->sightings = 0;
        watch->absences += watch->absences < STEADY_GLANCES;
    } else {
        watch->absences = 0;
        watch->sightings += watch->sightings < SHAKY_GLANCES;
    }
    return true;
}

/* For when the chip is known to lie still. */
static bool glance_until_clear(struct worker *worker, struct fg_error *error)
{
    struct watch *watch = &worker->watch;

    watch->last.sight = FG_SEES_NOISE;
    for (int i = 0; watch->part && i < STEADY_GLANCES && watch->last.sight != FG_SEES_CHIP; i++)
        if (!glance(worker, error))
            return false;
    return true;
}

bool watch_catch_up(struct worker *worker, struct fg_error *error)
{
    struct panel *panel = &worker->wiring.panel;

    if (!panel_poll(panel, error))
        return false;
    if ((panel_take_edge(panel, LINE_PRESENT, false) ||
         (has_line(worker, LINE_PRESENT) && !panel_is_active(panel, LINE_PRESENT) &&
          worker->watch.seat.held_unit)) &&
        !see_chip_leave(worker, error))
        return false;
    if (panel_take_edge(panel, LINE_PRESENT, true))
        start_over(&worker->watch);
    return true;
}

static bool by_present_line(struct worker *worker, bool *is_in, struct fg_error *error)
{
    struct watch *watch = &worker->watch;

    *is_in = panel_is_active(&worker->wiring.panel, LINE_PRESENT);
    return !*is_in || !watch->seat.held_unit || watch->has_met_held ||
           (glance_until_clear(worker, error) && judge_held(worker, error));
}

static bool by_id(struct worker *worker, bool *is_in, struct fg_error *error)
{
    struct watch *watch = &worker->watch;

    if (!glance(worker, error))
        return false;
    *is_in = watch->alike == STEADY_GLANCES || watch->sightings == SHAKY_GLANCES;
    if (!watch->seat.held_unit)
        return true;
    if (watch->absences == STEADY_GLANCES && !see_chip_leave(worker, error))
        return false;
    if (watch->alike == STEADY_GLANCES && !judge_held(worker, error))
        return false;
    *is_in = watch->seat.held_unit;
    return true;
}

/* A START on a chip that is known to have run only repeats its result. */
static bool take_start(struct worker *worker, bool *is_ready, struct fg_error *error)
{
    struct watch *watch = &worker->watch;
    bool is_same = has_line(worker, LINE_PRESENT);

    if (watch->seat.held_unit && !is_same) {
        if (!glance_until_clear(worker, error) || !judge_held(worker, error))
            return false;
        is_same = is_held_chip(watch) && watch->last.is_unique;
    }
    watch->seems_held = watch->seat.held_unit && is_held_chip(watch);
    *is_ready = !watch->seat.held_unit || !is_same || !worker_shown_state(worker);
    return *is_ready || signals_repeat(worker, error);
}

static bool is_polled(const struct worker *worker)
{
    return worker->watch.part && !has_line(worker, LINE_PRESENT) && !has_line(worker, LINE_START);
}

bool watch_tick(struct worker *worker, bool *is_ready, struct fg_error *error)
{
    struct watch *watch = &worker->watch;
    const bool can_see = has_line(worker, LINE_PRESENT) || is_polled(worker);
    bool is_in = true;

    *is_ready = watch->seems_held = false;
    if (!watch_catch_up(worker, error) ||
        (has_line(worker, LINE_PRESENT) && !by_present_line(worker, &is_in, error)) ||
        (is_polled(worker) && !by_id(worker, &is_in, error)))
        return false;
    worker_set_occupancy(worker, watch->seat.held_unit ? OCCUPANCY_DONE
                                 : !can_see            ? occupancy_absent
                                 : is_in               ? OCCUPANCY_WAITING
                                                       : OCCUPANCY_EMPTY);
    if (has_line(worker, LINE_START))
        return !panel_take_edge(&worker->wiring.panel, LINE_START, true) || !is_in ||
               !watch->seat.lot || take_start(worker, is_ready, error);
    *is_ready = can_see && is_in && watch->seat.lot && !watch->seat.held_unit &&
                monotonic_ms() >= watch->settled_ms;
    return true;
}

int64_t watch_pause_ms(const struct worker *worker)
{
    if (has_line(worker, LINE_START) && worker->watch.seat.lot)
        return START_POLL_MS;
    return worker->watch.part || fg_gpio_is_given(&worker->config->lines[LINE_PRESENT]) ? LOOK_MS
                                                                                        : 0;
}

static bool found_all_written(const struct unit *unit)
{
    bool writes = false;

    LIST_EACH(step, &unit->steps) {
        if (step->write && (step->write->pages_programmed || step->write->erases.count))
            return false;
        writes |= step->write != NULL;
    }
    return writes;
}

void watch_learn(struct worker *worker, struct unit *unit, uint32_t mark_address)
{
    struct watch *watch = &worker->watch;
    struct fg_error ignored;

    unit->repeat = watch->seems_held && unit->state == STATE_PASSED && found_all_written(unit);
    watch->has_met_held = true;
    watch->seat.mark_address = mark_address;
    text_replace(&watch->seat.signature, NULL);
    if (unit->unique_id)
        watch->seat.signature = xprintf("%s%s", unit->jedec_id, unit->unique_id);
    else if (worker->wiring.bus && glance_until_clear(worker, &ignored) &&
             watch->last.sight == FG_SEES_CHIP)
        watch->seat.signature = xhex(watch->last.bytes, watch->last.length);
    start_over(watch);
}

void watch_save(struct worker *worker, struct db *db)
{
    AUTO(seat, seat);

    db_get_seat(db, worker->config->name, &seat);
    text_replace(&seat.signature, xstrdup(worker->watch.seat.signature));
    seat.mark_address = worker->watch.seat.mark_address;
    db_put_seat(db, worker->config->name, &seat);
}
