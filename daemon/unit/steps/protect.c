/* protect and unprotect. */
#include "unit/step.h"

#define ESTIMATE_MS 1
#define LASTING_ESTIMATE_MS 40

static struct protect_step *protect_step_of(const struct step *step)
{
    return step->unprotect ? step->unprotect : step->protect;
}

static bool accept_protect(struct intake *intake, struct step *step, struct fg_error *error)
{
    struct protect_step *self = protect_step_of(step);

    if (self->lock == LOCK_KIND_PERMANENT)
        return fg_fail(error, FG_INVALID_ARGUMENT, "only the freeze step locks for good");
    if (self->only && step->unprotect)
        return fg_fail(error, FG_INVALID_ARGUMENT, "only belongs to protect");
    return ranges_accept(intake->layout, RANGES_OF(self), error);
}

static bool is_offered(const struct fg_part *part)
{
    return part->family->protect;
}

static bool make_request(const struct fg_part *part, const struct step *step,
                         struct fg_protect_request *request, struct fg_error *error)
{
    const struct protect_step *self = protect_step_of(step);

    *request = (struct fg_protect_request){
        .change = step->unprotect ? FG_PROTECT_REMOVE
                  : self->only    ? FG_PROTECT_ONLY
                                  : FG_PROTECT_ADD,
        .has_scheme = self->scheme,
        .scheme = self->scheme == SCHEME_RANGE ? FG_SCHEME_RANGE : FG_SCHEME_SECTORS,
        .has_lock = self->lock || (step->unprotect && !self->ranges.count),
        .lock = self->lock ? self->lock - LOCK_KIND_NONE : FG_LOCK_NONE,
        .is_volatile = self->volatile_,
    };
    return ranges_resolve(RANGES_OF(self), part, &request->ranges, error);
}

static bool validate_protect(const struct fg_part *part, const struct step *step,
                             struct fg_error *error)
{
    struct fg_protect_request request;

    return make_request(part, step, &request, error) && fg_protect_validate(part, &request, error);
}

static void describe(const struct run *run, const struct fg_protect_request *request,
                     const struct fg_protection *state, bool is_frozen, struct step_result *result)
{
    static const char *const locks[] = {"", ", software locked", ", hardware locked", ", frozen"};
    const struct fg_chip *chip = &run->chip;
    bool is_lasting = fg_protect_is_lasting(request, state);
    struct buffer words = {0};

    buffer_printf(&words, "%s is protected%s. This %s", fg_ranges_format(&state->ranges).text,
                  locks[state->lock], is_lasting ? "outlives power-off" : "lasts until power-off");
    if (!is_lasting && chip->bus->has_line[FG_LINE_POWER])
        buffer_printf(&words, ", which in this socket is the end of the job");
    if (!is_lasting && request->change != FG_PROTECT_REMOVE &&
        (chip->part.features & FG_HAS_LOCKDOWN))
        buffer_printf(&words, "; a lockdown is for good");
    if (is_lasting && state->lock == FG_LOCK_SOFTWARE)
        buffer_printf(&words, ", but the lock does not");
    result->message = words.bytes;
    result->protection = describe_protection(state, is_frozen);
    result->protection->has_survives_power_off = true;
    result->protection->survives_power_off = is_lasting;
}

static bool check_protect(struct run *run, const struct step *step, struct step_result *plan,
                          struct fg_error *error)
{
    struct fg_protection *state = run_foresee_protection(run, error);
    const bool was_stuck = state && state->is_stuck;
    struct fg_protect_request request;

    if (!state || !make_request(&run->chip.part, step, &request, error) ||
        !fg_protect_foresee(&run->chip, &request, state, error))
        return false;
    if (state->is_stuck && !was_stuck)
        run->forecast.locked_for_now = state->ranges;
    describe(run, &request, state, run->forecast.is_frozen, plan);
    plan->estimated_ms = plan->protection->survives_power_off ? LASTING_ESTIMATE_MS : ESTIMATE_MS;
    return true;
}

static bool run_protect(struct run *run, const struct step *step, struct step_result *result,
                        struct fg_error *error)
{
    struct fg_protect_request request;
    struct fg_protection state;
    bool is_frozen;

    if (!make_request(&run->chip.part, step, &request, error) ||
        !fg_protect(&run->chip, &request, &state, error) ||
        !fg_frozen_read(&run->chip, &is_frozen, error))
        return false;
    describe(run, &request, &state, is_frozen, result);
    return true;
}

const struct step_kind protect_kind = {false,         accept_protect, is_offered, validate_protect,
                                       check_protect, run_protect};
const struct step_kind unprotect_kind = {
    false, accept_protect, is_offered, validate_protect, check_protect, run_protect};
