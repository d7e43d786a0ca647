#include "unit/step_order.h"

#include "unit/step.h"

struct outlook {
    const struct fg_part *part;
    bool is_asleep;
    bool is_frozen;
    bool has_otp_write;
    struct fg_ranges protected; /* by this job */
    const struct step *unfrozen_lockdown;
};

static bool writes_otp(const struct step *step)
{
    return step->write_otp || (step->serialize && !step->serialize->has_address);
}

static bool leaves_status_and_array(const struct step *step)
{
    return step->identify || step->verify || step->compare || step->read || step->blank_check ||
           step->read_otp || writes_otp(step);
}

/* Where a lockdown is a protected range that the freeze then fixes. */
static bool follow_range_lockdown(struct outlook *outlook, const struct step *step,
                                  struct fg_error *error)
{
    const struct protect_step *protect = step->protect ? step->protect : step->unprotect;
    const char *name = outlook->part->name;
    struct fg_ranges ranges;

    if (outlook->unfrozen_lockdown && !step->freeze && !leaves_status_and_array(step))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "on the %s it cannot come between the lockdown and its freeze", name);
    if (step->freeze)
        outlook->unfrozen_lockdown = NULL;
    if (protect && ranges_resolve(RANGES_OF(protect), outlook->part, &ranges, error))
        outlook->protected = step->unprotect ? fg_ranges_minus(&outlook->protected, &ranges)
                             : protect->only ? ranges
                                             : fg_ranges_union(&outlook->protected, &ranges);
    if (!step->lockdown)
        return true;
    outlook->unfrozen_lockdown = step;
    if (step_has_regions(step))
        return true;
    return ranges_resolve(RANGES_OF(step->lockdown), outlook->part, &ranges, error) &&
           (fg_ranges_cover_all(&ranges, &outlook->protected) ||
            fg_fail(error, FG_INVALID_ARGUMENT,
                    "the %s has one protected range, so this would drop the protection of %s", name,
                    fg_ranges_format(&outlook->protected).text));
}

static bool follow(struct outlook *outlook, const struct step *step, struct fg_error *error)
{
    const struct fg_part *part = outlook->part;
    const struct step_kind *kind = step_kind_of(step);

    if (outlook->is_asleep)
        return fg_fail(error, FG_INVALID_ARGUMENT, "no step can follow a powerDown");
    if (outlook->is_frozen && step->lockdown)
        return fg_fail(error, FG_INVALID_ARGUMENT, "a lockdown must come before the freeze");
    outlook->is_asleep = step->power_down;
    outlook->is_frozen |= step->freeze != NULL;
    if (!part)
        return true;
    if (kind->validate && !step_has_regions(step) && !kind->validate(part, step, error))
        return false;
    if (writes_otp(step) && outlook->has_otp_write && part->otp.is_one_shot)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "the %s's OTP takes one command, ever: make one serialize step of all the "
                       "fields",
                       part->name);
    outlook->has_otp_write |= writes_otp(step);
    return !part->family->locks_down_by_freeze || follow_range_lockdown(outlook, step, error);
}

bool steps_validate(const struct job *job, const struct fg_part *part, struct fg_error *error)
{
    struct outlook outlook = {part};

    LIST_EACH(step, &job->steps)
        if (!follow(&outlook, step, error))
            return step_fail_in(job, step, error);
    if (!part || !outlook.unfrozen_lockdown)
        return true;
    fg_error_set(error, FG_INVALID_ARGUMENT,
                 "on the %s a lockdown is permanent only with a freeze: add that step after it",
                 part->name);
    return step_fail_in(job, outlook.unfrozen_lockdown, error);
}
