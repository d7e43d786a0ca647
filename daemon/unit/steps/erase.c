/* erase and blankCheck: a write and a verify of erased bytes. */
#include "flash/read.h"
#include "unit/step.h"
#include "unit/step_target.h"

static struct ranges_step *ranges_step_of(const struct step *step)
{
    return step->erase ? step->erase : step->blank_check;
}

static bool accept_ranges(struct intake *intake, struct step *step, struct fg_error *error)
{
    if (step->blank_check && step->blank_check->force_erase)
        return fg_fail(error, FG_INVALID_ARGUMENT, "forceErase belongs to write and erase");
    return ranges_accept(intake->layout, RANGES_OF(ranges_step_of(step)), error);
}

static bool fits_ranges(FG_UNUSED struct library *library, const struct fg_part *part,
                        const struct step *step, struct fg_error *error)
{
    struct fg_ranges ranges;

    return ranges_resolve(RANGES_OF(ranges_step_of(step)), part, &ranges, error);
}

static bool check_erase(struct run *run, const struct step *step, struct step_result *plan,
                        struct fg_error *error)
{
    struct fg_ranges ranges;

    if (!ranges_resolve(RANGES_OF(step->erase), &run->chip.part, &ranges, error))
        return false;
    run->targets[run_index(run)] = step_target_blank(&ranges, step->erase->force_erase);
    return run_check_write(run, &run->targets[run_index(run)]->target, plan, error);
}

static bool run_erase(struct run *run, FG_UNUSED const struct step *step,
                      struct step_result *result, struct fg_error *error)
{
    return run_write(run, &run->targets[run_index(run)]->target, result, error);
}

static bool check_blank_check(struct run *run, const struct step *step, struct step_result *plan,
                              struct fg_error *error)
{
    struct fg_ranges ranges;

    if (!ranges_resolve(RANGES_OF(step->blank_check), &run->chip.part, &ranges, error))
        return false;
    run->targets[run_index(run)] = step_target_blank(&ranges, false);
    FG_RANGES_EACH(range, &ranges)
        plan->estimated_ms += (double)fg_read_estimate_us(&run->chip, range->length) / 1000;
    plan->message = xprintf("%s to check", fg_ranges_format(&ranges).text);
    return true;
}

/* A block in doubt that a later step erases anyway is no reason to turn a blank chip away. */
static void put_off_doubts(struct run *run)
{
    const struct fg_doubts doubts = run->chip.doubts;

    for (size_t i = run_index(run); i < run->job->steps.count; i++)
        for (struct fg_range block = {0, FG_DOUBT_GRAIN}; block.start < run->chip.part.size;
             block.start += block.length)
            if (step_changes_array(&run->job->steps.items[i]) && run->targets[i] &&
                fg_doubts_touch(&doubts, block) &&
                fg_target_touches(&run->targets[i]->target, block)) {
                fg_doubts_set(&run->chip.doubts, block, false);
                fg_doubts_set(&run->memory.to_erase, block, true);
            }
}

static bool run_blank_check(struct run *run, const struct step *step, struct step_result *result,
                            struct fg_error *error)
{
    struct fg_ranges ranges;

    if (!ranges_resolve(RANGES_OF(step->blank_check), &run->chip.part, &ranges, error))
        return false;
    put_off_doubts(run);
    FG_RANGES_EACH(range, &ranges)
        if (!fg_blank_check(&run->chip, *range, error))
            return false;
    result->message = xprintf("%s is blank", fg_ranges_format(&ranges).text);
    return fg_written_add(&run->written, &run->chip, &run->targets[run_index(run)]->target, false,
                          error);
}

const struct step_kind erase_kind = {
    .accept = accept_ranges, .fits = fits_ranges, .check = check_erase, .run = run_erase};
const struct step_kind blank_check_kind = {.accept = accept_ranges,
                                           .fits = fits_ranges,
                                           .check = check_blank_check,
                                           .run = run_blank_check};
