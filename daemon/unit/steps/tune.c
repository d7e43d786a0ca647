#include "flash/contact.h"
#include "unit/step.h"

static bool accept_tune(struct intake *intake, struct step *step, struct fg_error *error)
{
    if (step->tune->max_clock_hz && step->tune->max_clock_hz < FG_TUNE_FROM_HZ)
        return fg_fail(error, FG_INVALID_ARGUMENT, "maxClockHz must be at least %u",
                       FG_TUNE_FROM_HZ);
    return intake->job->steps.count == 1 ||
           fg_fail(error, FG_INVALID_ARGUMENT, "it must be the job's only step");
}

static bool run_tune(struct run *run, const struct step *step, struct step_result *result,
                     struct fg_error *error)
{
    const uint32_t max_hz = step->tune->max_clock_hz;
    struct buffer words = {0};
    struct fg_tuning found;

    if (!fg_tune(&run->chip, max_hz ? max_hz : UINT32_MAX, &found, error))
        return false;
    result->tuning = NEW(tuning);
    *result->tuning =
        (struct tuning){found.steady_hz, found.failed_hz, found.suggested_hz, found.has_data};
    buffer_printf(&words, "steady up to %g MHz", found.steady_hz / 1e6);
    if (found.failed_hz)
        buffer_printf(&words, ", but not at %g", found.failed_hz / 1e6);
    buffer_printf(&words, ": set clock_hz = %g MHz%s", found.suggested_hz / 1e6,
                  found.has_data ? "" : ". The chip is blank, and one with data proves more");
    result->message = words.bytes;
    return true;
}

const struct step_kind tune_kind = {.accept = accept_tune, .run = run_tune};
