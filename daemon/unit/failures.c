#include "unit/failures.h"

#include "unit/step.h"

/* Each of these says what the array holds, so any of them makes good another. */
static bool is_of_array(const struct step *step)
{
    return step->write || step->erase || step->verify || step->blank_check;
}

static struct name_text kind_of(const struct step *step)
{
    return is_of_array(step) ? (struct name_text){"write"} : step_name(step);
}

void failures_begin(struct run *run, const struct fg_target *target)
{
    const struct fg_ranges ranges = fg_target_ranges(target);

    memory_owe(&run->memory, kind_of(run->step).text, is_of_array(run->step) ? &ranges : NULL);
}

void failures_make_good(struct run *run)
{
    const struct step_target *laid_out = run->targets[run_index(run)];
    const struct fg_ranges ranges =
        laid_out ? fg_target_ranges(&laid_out->target) : (struct fg_ranges){0};

    if (unit_gives_verdict(run->unit))
        memory_make_good(&run->memory, kind_of(run->step).text,
                         is_of_array(run->step) ? &ranges : NULL);
}

/* Of what a verify expected, the part that it did not find. */
static struct fg_ranges mismatches(const struct run *run, const struct step_result *result)
{
    struct fg_ranges expected;
    struct fg_ranges found;

    if (!result->differences)
        return (struct fg_ranges){0};
    found = expected = fg_target_ranges(&run->targets[run_index(run)]->target);
    LIST_EACH(range, &result->differences->ranges)
        fg_ranges_remove(&found, (struct fg_range){range->start, range->length});
    return fg_ranges_minus(&expected, &found);
}

/* A step that was refused is no failure of the chip, but an array that was not written is unfit. */
static void owe(struct run *run)
{
    const size_t ran = run->unit->steps.count;
    const struct step_result *last = ran ? &run->unit->steps.items[ran - 1] : NULL;
    struct fg_ranges ranges;

    if (run->has_lost_bytes) {
        ranges = fg_target_ranges(&run->written.all);
        memory_owe(&run->memory, "write", &ranges);
    } else if (last && last->state != STATE_PASSED) {
        ranges = mismatches(run, last);
        memory_owe(&run->memory, kind_of(run->step).text, &ranges);
    }
    for (size_t i = ran; i < run->job->steps.count; i++)
        if (is_of_array(&run->job->steps.items[i]))
            memory_owe(&run->memory, "write", NULL);
}

void failures_end(struct run *run, bool ok)
{
    if (!ok && unit_gives_verdict(run->unit))
        owe(run);
    /* A lot's recipe is all that its chips need. */
    if (ok && run->unit->lot) {
        texts_free(&run->memory.failed_steps);
        run->memory.failed_ranges.count = 0;
    }
}
