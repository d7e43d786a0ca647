/* lockdown and freeze. */
#include "unit/step.h"

#define SECTOR_ESTIMATE_MS 2
#define STATUS_ESTIMATE_MS 40

static bool is_offered(const struct fg_part *part)
{
    return part->features & FG_HAS_LOCKDOWN;
}

static double estimate_ms(const struct run *run)
{
    return run->chip.part.family->locks_down_by_freeze ? STATUS_ESTIMATE_MS : SECTOR_ESTIMATE_MS;
}

/* Nothing is left to a default here: a slip must not lock the whole chip. */
static bool accept_lockdown(struct intake *intake, struct step *step, struct fg_error *error)
{
    if (step->lockdown->force_erase)
        return fg_fail(error, FG_INVALID_ARGUMENT, "forceErase belongs to write and erase");
    if (!step->lockdown->ranges.count)
        return fg_fail(error, FG_INVALID_ARGUMENT, "it must name its ranges");
    if (!ranges_accept(intake->layout, RANGES_OF(step->lockdown), error))
        return false;
    LIST_EACH(range, &step->lockdown->ranges)
        if (!range->has_length && !range->region)
            return fg_fail(error, FG_INVALID_ARGUMENT, "each of its ranges must have a length");
    return true;
}

static bool validate_lockdown(const struct fg_part *part, const struct step *step,
                              struct fg_error *error)
{
    struct fg_ranges ranges;

    return ranges_resolve(RANGES_OF(step->lockdown), part, &ranges, error) &&
           fg_lockdown_validate(part, &ranges, error);
}

static void describe_lockdown(const struct fg_ranges *ranges, const struct fg_ranges *before,
                              struct step_result *result)
{
    struct fg_ranges added = fg_ranges_minus(ranges, before);

    result->already_done = !added.count;
    result->message = xprintf("%s%s", fg_ranges_format(ranges).text,
                              added.count ? "" : " is locked down already");
    if (added.count)
        result->permanent_change = xprintf("Lock down %s: it can never be erased or written again",
                                           fg_ranges_format(&added).text);
}

static bool check_lockdown(struct run *run, const struct step *step, struct step_result *plan,
                           struct fg_error *error)
{
    struct forecast *forecast = &run->forecast;
    struct fg_protection *state = run_foresee_protection(run, error);
    struct fg_ranges ranges;

    if (!state || !ranges_resolve(RANGES_OF(step->lockdown), &run->chip.part, &ranges, error) ||
        !run_foresee_doubts(run, &ranges, error))
        return false;
    describe_lockdown(&ranges, &state->locked_down, plan);
    plan->estimated_ms = estimate_ms(run);
    forecast->locked_down = fg_ranges_union(&forecast->locked_down, &ranges);
    return fg_lockdown_foresee(&run->chip.part, &ranges, forecast->is_frozen, state, error);
}

static bool run_lockdown(struct run *run, const struct step *step, struct step_result *result,
                         struct fg_error *error)
{
    struct fg_protection before;
    struct fg_protection state;
    struct fg_ranges ranges;
    bool is_frozen;

    if (!ranges_resolve(RANGES_OF(step->lockdown), &run->chip.part, &ranges, error) ||
        !fg_protection_read(&run->chip, &before, error) ||
        !fg_lockdown(&run->chip, &ranges, &state, error) ||
        !fg_frozen_read(&run->chip, &is_frozen, error))
        return false;
    run->locked_down = fg_ranges_union(&run->locked_down, &ranges);
    describe_lockdown(&ranges, &before.locked_down, result);
    result->protection = describe_protection(&state, is_frozen);
    return true;
}

static bool validate_freeze(const struct fg_part *part, FG_UNUSED const struct step *step,
                            struct fg_error *error)
{
    return fg_freeze_validate(part, error);
}

static void describe_freeze(const struct fg_part *part, const struct fg_protection *state,
                            bool was_frozen, struct step_result *result)
{
    struct fg_ranges_text locked = fg_ranges_format(&state->locked_down);

    result->already_done = was_frozen;
    result->message =
        xprintf("frozen%s, with %s locked down", was_frozen ? " already" : "", locked.text);
    if (!was_frozen)
        result->permanent_change =
            xprintf("Freeze with %s locked down: %s", locked.text,
                    part->family->locks_down_by_freeze ? "no status bit can ever change again"
                                                       : "no other sector can ever be locked down");
    result->protection = describe_protection(state, true);
}

static bool check_freeze(struct run *run, FG_UNUSED const struct step *step,
                         struct step_result *plan, struct fg_error *error)
{
    struct forecast *forecast = &run->forecast;
    struct fg_protection *state = run_foresee_protection(run, error);

    if (!state || !fg_freeze_foresee(&run->chip.part, &forecast->locked_down, forecast->is_frozen,
                                     state, error))
        return false;
    describe_freeze(&run->chip.part, state, forecast->is_frozen, plan);
    plan->estimated_ms = estimate_ms(run);
    forecast->is_frozen = true;
    return true;
}

static bool run_freeze(struct run *run, FG_UNUSED const struct step *step,
                       struct step_result *result, struct fg_error *error)
{
    struct fg_protection state;
    bool was_frozen;

    if (!fg_frozen_read(&run->chip, &was_frozen, error) ||
        !fg_freeze(&run->chip, &run->locked_down, &state, error))
        return false;
    describe_freeze(&run->chip.part, &state, was_frozen, result);
    return true;
}

const struct step_kind lockdown_kind = {
    true, accept_lockdown, is_offered, validate_lockdown, check_lockdown, run_lockdown};
const struct step_kind freeze_kind = {true,         NULL,      is_offered, validate_freeze,
                                      check_freeze, run_freeze};
