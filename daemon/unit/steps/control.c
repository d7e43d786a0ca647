/* writeStatus, reset and powerDown. */
#include "flash/control.h"
#include "unit/step.h"

static bool accept_status(FG_UNUSED struct intake *intake, struct step *step,
                          struct fg_error *error)
{
    const struct write_status_step *self = step->write_status;

    if (!self->field == !self->register_)
        return fg_fail(error, FG_INVALID_ARGUMENT, "it needs either field or register");
    return (self->has_value && self->value <= UINT8_MAX && self->register_ <= UINT8_MAX) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "it needs a value from 0 to 255");
}

static bool offers_status(const struct fg_part *part)
{
    return part->family->write_status;
}

static bool make_write(const struct fg_part *part, const struct write_status_step *self,
                       struct fg_status_write *write, struct fg_error *error)
{
    *write = (struct fg_status_write){(uint8_t)(self->register_ - 1), 0xFF, (uint8_t)self->value};
    if (self->field && !fg_status_write_of_field(part, self->field, self->value, write, error))
        return false;
    write->is_volatile = self->volatile_;
    return true;
}

static bool validate_status(const struct fg_part *part, const struct step *step,
                            struct fg_error *error)
{
    struct fg_status_write write;

    return make_write(part, step->write_status, &write, error) &&
           fg_status_validate(part, NULL, &write, error);
}

static char *describe(const struct fg_part *part, const struct fg_status_write *write)
{
    return xprintf("register %d, bits %02X, set to %02X. This %s", write->index + 1, write->mask,
                   write->value,
                   write->is_volatile || !part->family->has_range_scheme ? "lasts until power-off"
                                                                         : "outlives power-off");
}

static bool check_lock_may_end(struct run *run, struct fg_error *error)
{
    for (size_t i = 0; i < run_index(run); i++) {
        const struct step *step = &run->job->steps.items[i];
        const struct protect_step *protect = step->protect ? step->protect : step->unprotect;

        if (protect && protect->lock == LOCK_KIND_HARDWARE)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "it would end the hardware lock of an earlier step, which needs SRP "
                           "set and QE clear: leave one of the two steps out");
    }
    texts_add(&run->unit->warnings, "after writeStatus the chip's hardware lock no longer holds: "
                                    "it needs SRP set and QE clear");
    return true;
}

static bool check_status(struct run *run, const struct step *step, struct step_result *plan,
                         struct fg_error *error)
{
    struct fg_protection *state = run_foresee_protection(run, error);
    const bool was_locked = state && state->lock == FG_LOCK_HARDWARE;
    struct fg_status_write write;

    if (!state || !make_write(&run->chip.part, step->write_status, &write, error))
        return false;
    plan->message = describe(&run->chip.part, &write);
    return fg_status_foresee(&run->chip.part, &write, state, error) &&
           (!was_locked || state->lock == FG_LOCK_HARDWARE || check_lock_may_end(run, error));
}

static bool run_status(struct run *run, const struct step *step, struct step_result *result,
                       struct fg_error *error)
{
    struct fg_status_write write;
    struct fg_status status;

    if (!make_write(&run->chip.part, step->write_status, &write, error) ||
        !fg_status_write(&run->chip, &write, error) || !fg_status_read(&run->chip, &status, error))
        return false;
    result->message = describe(&run->chip.part, &write);
    result->status = describe_status(&run->chip.part, &status);
    return true;
}

static bool offers_reset(const struct fg_part *part)
{
    return part->features & FG_HAS_RESET;
}

static bool validate_reset(const struct fg_part *part, FG_UNUSED const struct step *step,
                           struct fg_error *error)
{
    return fg_reset_validate(part, error);
}

static bool check_reset(struct run *run, FG_UNUSED const struct step *step,
                        FG_UNUSED struct step_result *plan, struct fg_error *error)
{
    struct fg_protection *state = run_foresee_protection(run, error);

    if (state)
        fg_reset_foresee(&run->chip.part, state);
    return state;
}

static bool run_reset(struct run *run, FG_UNUSED const struct step *step,
                      FG_UNUSED struct step_result *result, struct fg_error *error)
{
    return fg_reset(&run->chip, error);
}

static bool offers_power_down(const struct fg_part *part)
{
    return part->features & FG_HAS_POWER_DOWN;
}

static bool validate_power_down(const struct fg_part *part, const struct step *step,
                                struct fg_error *error)
{
    return fg_power_down_validate(part, step->power_down->ultra_deep, error);
}

static bool check_power_down(struct run *run, const struct step *step,
                             FG_UNUSED struct step_result *plan, struct fg_error *error)
{
    const struct fg_protection *state = run_foresee_protection(run, error);

    return state &&
           fg_power_down_foresee(&run->chip.part, step->power_down->ultra_deep, state, error);
}

static bool run_power_down(struct run *run, const struct step *step,
                           FG_UNUSED struct step_result *result, struct fg_error *error)
{
    return fg_power_down(&run->chip, step->power_down->ultra_deep, error);
}

const struct step_kind write_status_kind = {false,           accept_status, offers_status,
                                            validate_status, check_status,  run_status};
const struct step_kind reset_kind = {false,          NULL,        offers_reset,
                                     validate_reset, check_reset, run_reset};
const struct step_kind power_down_kind = {
    false, NULL, offers_power_down, validate_power_down, check_power_down, run_power_down};
