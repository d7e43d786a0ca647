#include "station/run.h"

#include "flash/contact.h"
#include "flash/control.h"
#include "station/kept.h"
#include "station/placed.h"
#include "station/queue.h"
#include "station/serials/plan.h"
#include "station/steps/step.h"
#include "store/jobs.h"

#define REPORT_EVERY_MS 250

static double milliseconds(uint64_t ns)
{
    uint64_t us = ns / FG_NS_PER_US;

    return (double)us / 1000;
}

static uint64_t now_ns(void)
{
    return fg_clock_now_ns(fg_real_clock());
}

static void on_progress(void *context, const struct fg_progress *progress)
{
    struct run *run = context;
    int64_t now_ms = monotonic_ms();
    struct name_text name;

    if (!run->step || ((run->reported_phases >> progress->phase & 1) &&
                       now_ms - run->reported_ms < REPORT_EVERY_MS))
        return;
    run->reported_ms = now_ms;
    run->reported_phases |= 1u << progress->phase;
    name = step_name(run->step);
    worker_set_progress(run->worker, &(struct progress){
                                         .job = run->unit->job,
                                         .socket = run->unit->socket,
                                         .step = name.text,
                                         .step_index = (uint32_t)run_index(run),
                                         .phase = PHASE_IDENTIFY + progress->phase,
                                         .done_bytes = progress->done_bytes,
                                         .total_bytes = progress->total_bytes,
                                         .remaining_ms = (uint32_t)(progress->left_us / 1000),
                                         .part = run->unit->part,
                                     });
}

static enum fg_stop should_stop(void *context)
{
    const struct run *run = context;

    if (run->worker->cancelled_unit == run->unit->number)
        return FG_STOP_NOW;
    return run->station->is_stopping ? FG_STOP_GENTLY : FG_GO_ON;
}

static bool meet_chip(struct run *run, struct fg_error *error)
{
    static const char *const found[] = {"ASLEEP", "BUSY", "SUSPENDED", "SEQUENTIAL"};
    const struct fg_catalog *catalog = &run->station->config->catalog;
    const struct fg_part *part =
        run->job->part ? fg_part_find(catalog, run->job->part, error) : NULL;
    const struct fg_attach_options options = {catalog,
                                              part,
                                              {on_progress, should_stop, run},
                                              run->job->steps.items[0].tune ? FG_TUNE_FROM_HZ : 0};
    struct fg_chip *chip = &run->chip;
    struct unit *unit = run->unit;
    bool ok;

    if (run->job->part && !part)
        return false;
    ok = fg_chip_attach(chip, run->worker->wiring.bus, &options, error);
    if (chip->part.name[0]) {
        unit->part = xstrdup(chip->part.name);
        unit->size = chip->part.size;
        unit->part_source = SOURCE_DATASHEET + chip->part.source;
    }
    if (chip->part.aliases) {
        FG_AUTO_FREE char *names = xprintf("%s %s", chip->part.name, chip->part.aliases);

        unit->candidates = texts_split(names, " ");
    }
    if (!fg_bytes_float(chip->id, 3))
        unit->jedec_id = xhex(chip->id, 3);
    if (ok && chip->unique_id_length)
        unit->unique_id = xhex(chip->unique_id, chip->unique_id_length);
    for (size_t bit = 0; bit < FG_COUNT(found); bit++)
        if (chip->found >> bit & 1)
            texts_add(&unit->recovered_from, found[bit]);
    return ok;
}

/* Lifted protection would else pass for the chip's own. A reset brings back the lasting setting. */
static bool undo_cut_off_unit(struct run *run, struct fg_error *error)
{
    const struct fg_part *part = &run->chip.part;

    if (run->worker->was_cut_off && part->family->has_range_scheme &&
        (part->features & FG_HAS_RESET) && !fg_reset(&run->chip, error))
        return false;
    run->worker->was_cut_off = false;
    return true;
}

static bool check_contact(struct run *run, struct fg_error *error)
{
    LIST_EACH(step, &run->job->steps)
        if (step->write || step->erase || step_kind_of(step)->is_permanent)
            return fg_contact_check(&run->chip, error);
    return true;
}

/* A lockdown would make the loss permanent. */
static bool check_restored(struct run *run, struct fg_error *error)
{
    uint32_t count = 0;

    LIST_EACH(step, &run->job->steps) {
        if (step->write || step->erase)
            break;
        if (step->lockdown && !kept_count(run->station->store, run->unit, &count, error))
            return false;
    }
    return !count || fg_fail(error, FG_BYTES_NOT_RESTORED,
                             "a write to this chip was cut off, and its kept bytes are not back: "
                             "write to it before a lockdown");
}

static bool check_steps(struct run *run, struct fg_error *error)
{
    struct unit *unit = run->unit;

    if (!steps_validate(run->job, &run->chip.part, error))
        return false;
    LIST_EACH(step, &run->job->steps) {
        const struct step_kind *kind = step_kind_of(step);
        AUTO(step_result, plan);

        run->step = step;
        if (kind->check && !kind->check(run, step, &plan, error))
            return false;
        if (!run->job->dry_run)
            continue;
        plan.step = xstrdup(step_name(step).text);
        unit->estimated_ms += plan.estimated_ms;
        if (plan.permanent_change)
            texts_add(&unit->permanent_changes, plan.permanent_change);
        *LIST_ADD(&unit->steps) = TAKE(plan);
    }
    return true;
}

/* If the daemon dies in a permanent step, the record still names the chip and what came before. */
static bool save(struct run *run, struct fg_error *error)
{
    WRITING(db, run->station->store);

    db_put_unit(db, run->unit);
    return db_commit(db, error);
}

static bool run_step(struct run *run, const struct step *step, struct fg_error *error)
{
    const struct step_kind *kind = step_kind_of(step);
    uint64_t start_ns = now_ns();
    AUTO(step_result, result);
    bool ok;

    run->step = step;
    run->reported_phases = 0;
    if ((kind->is_permanent && !save(run, error)) ||
        !run_confirm_chip(run, kind->is_permanent, error) || !fg_chip_go_on(&run->chip, error))
        return false;
    ok = kind->run(run, step, &result, error);
    result.step = xstrdup(step_name(step).text);
    result.state = ok ? STATE_PASSED : state_of_reason(error->reason);
    result.duration_ms = milliseconds(now_ns() - start_ns);
    if (ok && result.permanent_change)
        texts_add(&run->unit->permanent_changes, result.permanent_change);
    *LIST_ADD(&run->unit->steps) = TAKE(result);
    return ok;
}

static bool run_on_chip(struct run *run, struct fg_error *error)
{
    if (!meet_chip(run, error) || !check_contact(run, error) || !undo_cut_off_unit(run, error) ||
        !check_restored(run, error) || !check_steps(run, error))
        return false;
    LIST_EACH(step, &run->job->steps)
        if (!run->job->dry_run && !run_step(run, step, error))
            return false;
    if (!run->step->power_down && !run_confirm_chip(run, false, error))
        return false;
    run->step = NULL;
    return true;
}

static bool leave_chip(struct run *run, bool ok, struct fg_error *error)
{
    struct fg_error later;

    if (!run->chip.bus)
        return ok;
    ok = fg_chip_detach(&run->chip, ok ? error : &later) && ok;
    for (int phase = 0; phase < FG_PHASE_COUNT; phase++)
        if (run->chip.phase_ns[phase])
            *LIST_ADD(&run->unit->phases) = (struct phase_time){
                PHASE_IDENTIFY + phase, milliseconds(run->chip.phase_ns[phase])};
    return ok;
}

uint32_t run_unit(struct worker *worker, const struct job *job, struct unit *unit)
{
    FG_AUTO_FREE struct run *run = NEW(run);
    uint64_t start_ns = now_ns();
    struct fg_error error = worker->offline;
    bool ok;

    run->worker = worker;
    run->station = worker->station;
    run->job = job;
    run->unit = unit;
    run->placed = xcalloc(job->steps.count, sizeof(struct placed *));
    run->serial_plans = xcalloc(job->steps.count, sizeof(struct serial_plan *));

    ok = worker->wiring.bus && leave_chip(run, run_on_chip(run, &error), &error);
    unit_end(unit, ok ? NULL : &error);
    unit->duration_ms = milliseconds(now_ns() - start_ns);
    if (!ok && run->step)
        unit->error->step = xstrdup(step_name(run->step).text);

    for (size_t i = 0; i < job->steps.count; i++) {
        placed_free(run->placed[i]);
        serial_plan_free(run->serial_plans[i]);
    }
    free(run->placed);
    free(run->serial_plans);
    return (run->serial_mark.range.length ? run->serial_mark : run->data_mark).range.start;
}
