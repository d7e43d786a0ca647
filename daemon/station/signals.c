#include "station/signals.h"

#define SETUP_US 2000
#define SHORTEST_BUSY_US 50000

bool signals_begin(struct worker *worker, struct fg_error *error)
{
    return signals_show(worker, NULL, error) &&
           panel_set(&worker->wiring.panel, LINE_BUSY, true, error);
}

bool signals_show(struct worker *worker, const struct unit *unit, struct fg_error *error)
{
    struct panel *panel = &worker->wiring.panel;
    const bool has_result = unit && !unit->dry_run && worker->wiring.bus;

    return panel_set(panel, LINE_PASS, has_result && unit->state == STATE_PASSED, error) &&
           panel_set(panel, LINE_FAIL, has_result && unit->state != STATE_PASSED, error);
}

bool signals_end(struct worker *worker, struct fg_error *error)
{
    struct panel *panel = &worker->wiring.panel;

    if (panel_is_active(panel, LINE_BUSY))
        fg_clock_sleep_us(fg_real_clock(), SETUP_US);
    if (!panel_poll(panel, error))
        return false;
    panel_take_edge(panel, LINE_START, true);
    return panel_set(panel, LINE_BUSY, false, error);
}

bool signals_repeat(struct worker *worker, struct fg_error *error)
{
    if (!signals_begin(worker, error))
        return false;
    fg_clock_sleep_us(fg_real_clock(), SHORTEST_BUSY_US);
    return signals_show(worker, &(struct unit){.state = worker_shown_state(worker)}, error) &&
           signals_end(worker, error);
}
