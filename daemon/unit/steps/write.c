/* write and verify: the two steps that take images. */
#include "flash/read.h"
#include "unit/step.h"
#include "unit/step_target.h"

#define MAX_IMAGES 64

static struct image_step *image_step_of(const struct step *step)
{
    return step->write ? step->write : step->verify;
}

static bool accept_image(struct intake *intake, const char *id, enum format *format,
                         struct fg_error *error)
{
    AUTO(image, image);

    if (!id)
        return fg_fail(error, FG_INVALID_ARGUMENT, "it names no image");
    if (!library_get(intake->supplies->library, id, &image, error))
        return false;
    if (!*format)
        *format = image.format;
    if (!texts_have(&intake->job->images, id))
        texts_add(&intake->job->images, id);
    buffer_printf(&intake->summary, image.name ? " %s" : " %.12s", text_or(image.name, id));
    return true;
}

static bool accept_region(struct intake *intake, struct placement *placement,
                          struct fg_error *error)
{
    struct library *library = intake->supplies->library;
    AUTO(range, region);
    const struct fg_image *image;
    uint64_t end;

    region.region = xstrdup(placement->region);
    image = ranges_accept(intake->layout, &region, 1, error)
                ? library_borrow(library, placement->image, placement->format, error)
                : NULL;
    if (!image)
        return false;
    end = (uint64_t)image->segments[image->count - 1].start +
          image->segments[image->count - 1].length + placement->offset;
    library_return(library, image);
    if (end > (uint64_t)placement->base + region.length || placement->offset >= region.length)
        return fg_fail(error, FG_DOES_NOT_FIT,
                       "the image does not fit the region \"%.40s\", which holds %" PRIu32 " bytes",
                       placement->region, region.length);
    placement->offset += region.start;
    text_replace(&placement->region, NULL);
    return true;
}

static bool fits_images(struct library *library, const struct fg_part *part,
                        const struct step *step, struct fg_error *error)
{
    struct step_target *laid_out = step_target_of_images(library, image_step_of(step), part, error);

    step_target_free(laid_out);
    return laid_out;
}

static bool accept_images(struct intake *intake, struct step *step, struct fg_error *error)
{
    struct image_step *self = image_step_of(step);

    if (self->images.count && (self->image || self->offset || self->base || self->format))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "beside images, give image, offset, base and format inside each of them");
    if (self->force_erase && !step->write)
        return fg_fail(error, FG_INVALID_ARGUMENT, "forceErase belongs to write and erase");
    if (self->images.count > MAX_IMAGES)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d images", MAX_IMAGES);
    if ((!self->images.count && !accept_image(intake, self->image, &self->format, error)) ||
        !ranges_accept(intake->layout, RANGES_OF(self), error))
        return false;
    LIST_EACH(placement, &self->images)
        if (!accept_image(intake, placement->image, &placement->format, error) ||
            (placement->region && !accept_region(intake, placement, error)))
            return fg_fail_in(error, "images[%td]", placement - self->images.items);
    return fits_images(intake->supplies->library, NULL, step, error);
}

static const struct fg_target *place(struct run *run, const struct step *step,
                                     struct fg_error *error)
{
    struct step_target *laid_out =
        step_target_of_images(run->supplies->library, image_step_of(step), &run->chip.part, error);

    run->targets[run_index(run)] = laid_out;
    return laid_out ? &laid_out->target : NULL;
}

static bool check_write(struct run *run, const struct step *step, struct step_result *plan,
                        struct fg_error *error)
{
    const struct fg_target *target = place(run, step, error);

    return target && run_check_write(run, target, plan, error);
}

static bool run_write_step(struct run *run, FG_UNUSED const struct step *step,
                           struct step_result *result, struct fg_error *error)
{
    const struct fg_target *target = &run->targets[run_index(run)]->target;

    if (!run_write(run, target, result, error))
        return false;
    run_remember(run, target);
    return true;
}

static bool check_verify(struct run *run, const struct step *step, struct step_result *plan,
                         struct fg_error *error)
{
    const struct fg_target *target = place(run, step, error);

    if (!target)
        return false;
    plan->message = xprintf("%" PRIu32 " bytes to compare", fg_target_bytes(target));
    plan->estimated_ms = (double)fg_read_estimate_us(&run->chip, fg_target_bytes(target)) / 1000;
    return true;
}

static bool run_verify(struct run *run, FG_UNUSED const struct step *step,
                       struct step_result *result, struct fg_error *error)
{
    const struct fg_target *target = &run->targets[run_index(run)]->target;
    struct fg_differences differences;

    if (fg_verify(&run->chip, target, &differences, error)) {
        result->message = xprintf("%" PRIu32 " bytes match", fg_target_bytes(target));
        run_remember(run, target);
        return fg_written_add(&run->written, target, NULL, error);
    }
    if (error->reason == FG_VERIFY_MISMATCH) {
        result->differences = NEW(differences);
        result->differences->bytes = differences.bytes;
        DESCRIBE_RANGES(&result->differences->ranges, &differences.ranges);
        result->message = xprintf("bytes that differ: %" PRIu32 ", within %s", differences.bytes,
                                  fg_ranges_format(&differences.ranges).text);
    }
    return false;
}

const struct step_kind write_kind = {
    .accept = accept_images, .fits = fits_images, .check = check_write, .run = run_write_step};
const struct step_kind verify_kind = {
    .accept = accept_images, .fits = fits_images, .check = check_verify, .run = run_verify};
