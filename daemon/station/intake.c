#include "station/intake.h"

#include "image/layout.h"
#include "station/recipes/recipes.h"
#include "station/steps/step.h"
#include "support/system.h"

static bool check_sockets(struct station *station, const struct job *job, struct fg_error *error)
{
    if (!job->sockets.count)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the job names no sockets");
    LIST_EACH(name, &job->sockets) {
        const struct texts earlier = {job->sockets.items, (size_t)(name - job->sockets.items)};

        if (!station_worker(station, *name, error)) {
            error->reason = FG_INVALID_ARGUMENT;
            return false;
        }
        if (texts_have(&earlier, *name))
            return fg_fail(error, FG_INVALID_ARGUMENT, "socket %s is named twice", *name);
    }
    return true;
}

bool intake_consent(const struct job *job, struct fg_error *error)
{
    const struct step *step = steps_first_permanent(job);

    if (!step || job->dry_run)
        return true;
    if (!job->part)
        return fg_fail(error, FG_CONFIRMATION_REQUIRED,
                       "%s cannot be undone, so the job must name its part%s", step_name(step).text,
                       job->confirm_irreversible ? "" : " and set confirmIrreversible");
    return job->confirm_irreversible ||
           fg_fail(error, FG_CONFIRMATION_REQUIRED,
                   "%s cannot be undone, so the %s needs confirmIrreversible. A dryRun shows "
                   "what it would do",
                   step_name(step).text, job->lot ? "lot" : "job");
}

static bool accept_steps(struct intake *intake, struct job *job, struct fg_error *error)
{
    struct buffer *summary = &intake->summary;

    if (!job->steps.count || job->steps.count > MAX_STEPS)
        return fg_fail(error, FG_INVALID_ARGUMENT, "a job needs from 1 to %d steps", MAX_STEPS);
    LIST_EACH(step, &job->steps) {
        const struct step_kind *kind = step_kind_of(step);

        if (!kind)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "steps[%td] is empty: a step is such as {\"identify\": {}}",
                           step - job->steps.items);
        buffer_printf(summary, "%s%s", summary->length ? ", " : "", step_name(step).text);
        if (kind->accept && !kind->accept(intake, step, error))
            return step_fail_in(job, step, error);
    }
    text_replace(&job->summary, FG_STEAL(summary->bytes));
    return true;
}

/* What is missing is named in the request, and is not the thing that was asked for. */
static bool refuse(struct fg_error *error)
{
    if (error->reason == FG_NOT_FOUND)
        error->reason = FG_INVALID_ARGUMENT;
    return false;
}

bool intake_steps(struct station *station, struct job *job, struct fg_error *error)
{
    struct intake intake = {station, job};

    if (job->part) {
        intake.part = fg_part_find(&station->config->catalog, job->part, error);
        if (!intake.part)
            return false;
        text_replace(&job->part, xstrdup(intake.part->name));
    }
    if ((!job->layout || fg_layout_find(job->layout, NULL, NULL, error)) &&
        accept_steps(&intake, job, error) && steps_validate(job, intake.part, error))
        return true;
    buffer_free(&intake.summary);
    return refuse(error);
}

static bool take_recipe(struct station *station, struct job *job, struct fg_error *error)
{
    READING(db, station->store);

    if (!job->recipe)
        return !job->recipe_revision ||
               fg_fail(error, FG_INVALID_ARGUMENT, "recipeRevision needs a recipe");
    if (job->steps.count || job->part || job->layout)
        return fg_fail(error, FG_INVALID_ARGUMENT, "a recipe brings its own part and steps");
    return recipes_fill_job(db, job, error) || refuse(error);
}

bool intake_job(struct station *station, struct job *job, struct fg_error *error)
{
    return take_recipe(station, job, error) && (job->fleet || check_sockets(station, job, error)) &&
           label_check(job->request_id, "requestId", error) &&
           label_check(job->operator_, "operator", error) && intake_steps(station, job, error) &&
           intake_consent(job, error);
}
