#include "unit/region_maps.h"

#include "flash/read.h"
#include "image/maps.h"
#include "unit/step.h"

#define LARGEST_CHIP (256 * FG_MIB)

struct placed_image {
    struct fg_target target;
    const struct placement *placement;
};

static bool read_image(void *context, struct fg_range range, uint8_t *bytes,
                       FG_UNUSED struct fg_error *error)
{
    const struct placed_image *image = context;
    const uint32_t offset = image->placement->offset;
    const uint32_t before = FG_MIN(range.length, offset - FG_MIN(offset, range.start));

    memset(bytes, 0xFF, range.length);
    if (before < range.length)
        fg_target_overlay(&image->target, range.start + before - offset + image->placement->base,
                          bytes + before, range.length - before);
    return true;
}

static bool read_chip(void *chip, struct fg_range range, uint8_t *bytes, struct fg_error *error)
{
    return range.length <= FG_PAGE
               ? fg_chip_go_on(chip, error) && fg_read_mark(chip, range, bytes, error)
               : fg_read_bytes(chip, range, bytes, error);
}

static bool find_in_image(struct library *library, const struct placement *placement, bool is_ifd,
                          struct fg_layout *layout, struct fg_error *error)
{
    const struct fg_image *image =
        library_borrow(library, placement->image, placement->format, placement->bit_order, error);
    struct placed_image placed = {.placement = placement};
    struct fg_map_source source = {read_image, &placed};
    bool ok;

    if (!image)
        return false;
    placed.target = (struct fg_target){image->segments, image->count};
    for (size_t i = 0; i < image->count; i++) {
        const int64_t end = (int64_t)image->segments[i].start + image->segments[i].length -
                            placement->base + placement->offset;

        if (end > 0 && end <= LARGEST_CHIP)
            source.size = (uint32_t)end;
    }
    ok = (is_ifd ? fg_ifd_find : fg_fmap_find)(&source, layout, error);
    library_return(library, image);
    return ok;
}

bool maps_layout_of_job(struct library *library, const struct job *job, struct fg_layout *layout,
                        struct fg_error *error)
{
    AUTO(image, image);

    if (!!job->layout + job->fmap + job->ifd + !!job->fmap_file > 1)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "give only one of layout, fmap, ifd and fmapFile");
    if (!job->fmap_file)
        return !job->layout || fg_layout_parse(job->layout, layout, error);
    if (!library_get(library, job->fmap_file, &image, error) ||
        !find_in_image(library, &(struct placement){image.id, .format = image.format}, false,
                       layout, error))
        return fg_fail_in(error, "fmapFile");
    return layout->count || fg_fail(error, FG_INVALID_ARGUMENT, "%s has no FMAP",
                                    text_or(image.name, "the fmapFile"));
}

static const char *map_name(const struct job *job)
{
    return job->ifd ? "Intel flash descriptor" : "FMAP";
}

static struct fg_ranges_text place_of(const struct fg_layout *layout, const char *name)
{
    struct fg_range range;
    struct fg_error ignored;

    return fg_layout_find(layout, name, &range, &ignored)
               ? fg_ranges_format(&(struct fg_ranges){1, {range}})
               : (struct fg_ranges_text){"no place"};
}

static bool check_agreement(const struct run *run, const struct fg_layout *used,
                            const struct fg_layout *other, const struct texts *names,
                            struct fg_error *error)
{
    LIST_EACH(name, names) {
        const struct fg_ranges_text here = place_of(used, *name);
        const struct fg_ranges_text there = place_of(other, *name);

        if (strcmp(here.text, there.text) != 0)
            return fg_fail(
                error, FG_LAYOUT_MISMATCH,
                "the %s's %s gives the region \"%.40s\" %s, and the image's gives it %s: "
                "write the whole image, or take the regions from a file",
                run->unit->map_from_image ? "first image" : "chip", map_name(run->job), *name,
                here.text, there.text);
    }
    return true;
}

/* A file that goes into a region is no image of the chip, and may have a map of something else. */
static bool consult_images(struct run *run, const struct image_step *step,
                           const struct texts *names, struct fg_layout *used,
                           struct fg_error *error)
{
    struct placement only;
    const struct placements placements = placements_of(step, &only);

    LIST_EACH(placement, &placements) {
        FG_AUTO_LAYOUT own = {0};

        if (placement->region)
            continue;
        if (!find_in_image(run->supplies->library, placement, run->job->ifd, &own, error))
            return fg_fail_in(error, "the image");
        if (own.count && used->count && !check_agreement(run, used, &own, names, error))
            return false;
        if (own.count && !used->count) {
            *used = TAKE(own);
            run->unit->map_from_image = true;
        }
    }
    return true;
}

static bool find_layout(struct run *run, const struct texts *names, struct fg_layout *layout,
                        struct fg_error *error)
{
    const struct fg_map_source chip = {read_chip, &run->chip, run->chip.part.size};

    if (!(run->job->ifd ? fg_ifd_find : fg_fmap_find)(&chip, layout, error))
        return error->reason == FG_BAD_IMAGE && fg_fail_in(error, "the chip");
    LIST_EACH(step, &run->job->steps)
        if (image_step_of(step) && !consult_images(run, image_step_of(step), names, layout, error))
            return false;
    return layout->count ||
           fg_fail(error, FG_NOT_FOUND, "neither the chip nor an image of the job has an %s",
                   map_name(run->job));
}

bool maps_place_job(struct run *run, struct fg_error *error)
{
    struct job *placed = &run->placed_job;
    FG_AUTO_LAYOUT layout = {0};
    struct intake intake = {run->supplies, placed, &layout, &run->chip.part};
    AUTO_TEXTS names = {0};
    bool ok = true;

    LIST_EACH(step, &run->job->steps)
        step_list_regions(step, &names);
    if (!names.count)
        return true;
    if (!find_layout(run, &names, &layout, error))
        return false;
    LIST_EACH(name, &names) {
        struct fg_range range;

        if (!fg_layout_find(&layout, *name, &range, error))
            return fg_fail_in(error, "the %s", map_name(run->job));
        *LIST_ADD(&run->unit->regions) =
            (struct range){range.start, true, range.length, xstrdup(*name)};
    }
    model_copy(job_type(), placed, run->job);
    run->job = placed;
    LIST_EACH(step, &placed->steps)
        ok = ok && (!step_has_regions(step) || step_kind_of(step)->accept(&intake, step, error) ||
                    step_fail_in(placed, step, error));
    buffer_free(&intake.summary);
    return ok;
}
