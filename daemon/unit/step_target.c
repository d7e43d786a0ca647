#include "unit/step_target.h"

#include "unit/step_ranges.h"

/* No chip is larger, so an address past this is a mapped one. */
#define ADDRESS_LIMIT (256 * FG_MIB)
#define MAPPING_ALIGNMENT (16 * FG_MIB)

void step_target_free(struct step_target *self)
{
    if (!self)
        return;
    LIST_EACH(image, &self->images)
        library_return(self->library, *image);
    free(self->images.items);
    free(self->segments.items);
    free(self->left_out);
    free(self);
}

static void update_target(struct step_target *self)
{
    self->target = (struct fg_target){self->segments.items, self->segments.count};
}

/* Adds the pieces of a segment that lie in `ranges`. */
static void add_clipped(struct step_target *self, const struct fg_ranges *ranges, uint64_t start,
                        uint32_t length, const uint8_t *data)
{
    FG_RANGES_EACH(range, ranges) {
        uint64_t from = FG_MAX(start, range->start);
        uint64_t to = FG_MIN(start + length, fg_range_end(*range));

        if (from < to)
            *LIST_ADD(&self->segments) = (struct fg_segment){(uint32_t)from, (uint32_t)(to - from),
                                                             data ? data + (from - start) : NULL};
    }
}

struct step_target *step_target_blank(const struct fg_ranges *ranges, bool forces_erase)
{
    struct step_target *self = NEW(step_target);

    add_clipped(self, ranges, 0, ADDRESS_LIMIT, NULL);
    update_target(self);
    self->target.forces_erase = forces_erase;
    return self;
}

void step_target_blank_out(struct step_target *self, struct fg_range range)
{
    const struct fg_segment blank = {range.start, range.length};
    struct fg_segment *all;

    if (!range.length)
        return;
    all = xcalloc(self->segments.count + 2, sizeof(*all));
    self->segments.count =
        fg_target_merge(&self->target, &(struct fg_target){&blank, 1}, all).count;
    free(self->segments.items);
    self->target.segments = self->segments.items = all;
    self->target.count = self->segments.count;
}

static bool check_fit(const struct placement *placement, const struct fg_image *image,
                      const struct fg_part *part, struct fg_error *error)
{
    const struct fg_segment *last = &image->segments[image->count - 1];
    const uint32_t lowest = image->segments[0].start;
    const uint32_t size = part ? part->size : ADDRESS_LIMIT;
    const uint64_t start = (uint64_t)lowest - placement->base + placement->offset;
    const uint64_t end = start + (last->start - lowest) + last->length;

    if (end <= size)
        return true;
    fg_error_set(error, FG_DOES_NOT_FIT,
                 "the image, at 0x%06" PRIX64 "-0x%06" PRIX64 ", does not fit %s%s", start, end - 1,
                 part ? "the " : "any chip", part ? part->name : "");
    if (part)
        fg_error_append(error, ", which holds %" PRIu32 " bytes", size);
    if (part && !start && end == 2 * (uint64_t)size)
        fg_error_append(
            error, ". It is exactly twice the chip: it may be for a larger part, or for two chips");
    if (!placement->base && lowest >= size)
        fg_error_append(error, ". If it is linked at a mapped address, give the base 0x%08" PRIX32,
                        lowest - lowest % FG_MIN(size, MAPPING_ALIGNMENT));
    return false;
}

/* The lowest and the highest address in the file, of bytes that no chip address stands for. */
static void note_left_out(struct step_target *self, const struct placement *placement,
                          const struct fg_image *image, uint32_t size)
{
    const int64_t limit = (int64_t)placement->base + size - FG_MIN(size, placement->offset);
    int64_t first = INT64_MAX;
    int64_t end = 0;
    int64_t count = 0;

    for (size_t i = 0; i < image->count; i++) {
        const int64_t start = image->segments[i].start;
        const int64_t stop = start + image->segments[i].length;
        const int64_t inside = FG_MIN(stop, limit) - FG_MAX(start, (int64_t)placement->base);

        if (inside == stop - start)
            continue;
        count += stop - start - FG_MAX(inside, 0);
        first = FG_MIN(first, start < placement->base ? start : FG_MAX(start, limit));
        end = stop > limit ? stop : FG_MIN(stop, (int64_t)placement->base);
    }
    if (count)
        text_replace(&self->left_out,
                     xprintf("%s%sthe range left out %" PRId64 " bytes that lie outside the chip, "
                             "within 0x%08" PRIX64 "-0x%08" PRIX64 " of the file",
                             text_or(self->left_out, ""), self->left_out ? "; " : "", count,
                             (uint64_t)first, (uint64_t)end - 1));
}

static bool add_image(struct step_target *self, const struct placement *placement,
                      const struct image_step *step, const struct fg_ranges *ranges,
                      const struct fg_part *part, struct fg_error *error)
{
    const struct fg_image *image = library_borrow(self->library, placement->image,
                                                  placement->format, placement->bit_order, error);
    const uint32_t base = placement->base;
    const struct fg_segment *last;

    if (!image)
        return false;
    *LIST_ADD(&self->images) = image;
    last = &image->segments[image->count - 1];
    /* Ranges may pick the part of a larger image that this chip is to hold. */
    if (step->ranges.count ? (uint64_t)last->start + last->length <= base
                           : image->segments[0].start < base)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "the image starts at 0x%08" PRIX32 ", below the base 0x%08" PRIX32 "%s",
                       image->segments[0].start, base,
                       last->start >= base ? ". If it is for two memories, give this chip's range"
                                           : "");
    if ((!step->ranges.count || image->segments[0].start >= (uint64_t)base + ADDRESS_LIMIT) &&
        !check_fit(placement, image, part, error))
        return false;
    for (const struct fg_segment *from = image->segments; from <= last; from++) {
        const uint32_t below = FG_MIN(from->length, base - FG_MIN(base, from->start));

        if (below < from->length)
            add_clipped(self, ranges, (uint64_t)from->start + below - base + placement->offset,
                        from->length - below, from->data + below);
    }
    if (part)
        note_left_out(self, placement, image, part->size);
    return true;
}

static int by_start(const void *a, const void *b)
{
    const struct fg_segment *left = a;
    const struct fg_segment *right = b;

    return (left->start > right->start) - (left->start < right->start);
}

static bool sort(struct step_target *self, struct fg_error *error)
{
    if (!self->segments.count)
        return fg_fail(error, FG_INVALID_ARGUMENT, "no image has a byte within the ranges");
    qsort(self->segments.items, self->segments.count, sizeof(struct fg_segment), by_start);
    LIST_EACH(segment, &self->segments)
        if (segment > self->segments.items &&
            segment->start - segment[-1].start < segment[-1].length)
            return fg_fail(error, FG_INVALID_ARGUMENT, "two images overlap at " FG_ADDR,
                           segment->start);
    update_target(self);
    return true;
}

static void blank_the_rest(struct step_target *self, const struct fg_ranges *ranges, uint32_t size)
{
    FG_AUTO_FREE struct fg_segment *all = xcalloc(2 * self->segments.count + 1, sizeof(*all));
    struct fg_target filled = fg_target_fill_gaps(&self->target, size, all);

    self->segments.count = 0;
    for (size_t i = 0; i < filled.count; i++)
        add_clipped(self, ranges, all[i].start, all[i].length, all[i].data);
    update_target(self);
}

/* A range only picks bytes of the images, so it may be a whole window that the chip lies in. */
static bool resolve_windows(const struct image_step *step, const struct fg_part *part,
                            struct fg_ranges *set, struct fg_error *error)
{
    struct fg_ranges one;

    if (!ranges_resolve(RANGES_OF(step), step->rest == REST_ERASE ? part : NULL, set, error))
        return false;
    if (!part)
        return true;
    *set = fg_ranges_of(0, step->ranges.count ? 0 : part->size);
    LIST_EACH(range, &step->ranges) {
        if (!ranges_resolve(range, 1, range->has_length && range->start < part->size ? NULL : part,
                            &one, error))
            return false;
        if (!fg_ranges_add(set, one.items[0]))
            return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d separate ranges", FG_MAX_RANGES);
    }
    return true;
}

static bool leave_kept_out(const struct image_step *step, const struct fg_part *part,
                           struct fg_ranges *set, struct fg_error *error)
{
    struct fg_ranges kept;

    if (!step->keep.count)
        return true;
    if (!ranges_resolve(step->keep.items, step->keep.count, part, &kept, error))
        return fg_fail_in(error, "keep");
    FG_RANGES_EACH(range, &kept)
        if (!fg_ranges_remove(set, *range))
            return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d separate ranges", FG_MAX_RANGES);
    return true;
}

static bool place(struct step_target *self, const struct image_step *step,
                  const struct fg_part *part, struct fg_error *error)
{
    struct placement only;
    const struct placements placements = placements_of(step, &only);
    struct fg_ranges ranges;

    if (!resolve_windows(step, part, &ranges, error) || !leave_kept_out(step, part, &ranges, error))
        return false;
    LIST_EACH(placement, &placements)
        if (!add_image(self, placement, step, &ranges, part, error))
            return step->images.count &&
                   fg_fail_in(error, "images[%td]", placement - placements.items);
    if (!sort(self, error) || (part && !fg_target_check_fit(&self->target, part, error)))
        return false;
    if (part && step->rest == REST_ERASE)
        blank_the_rest(self, &ranges, part->size);
    return true;
}

struct step_target *step_target_of_images(struct library *library, const struct image_step *step,
                                          const struct fg_part *part, struct fg_error *error)
{
    struct step_target *self = NEW(step_target);

    self->library = library;
    if (place(self, step, part, error)) {
        self->target.forces_erase = step->force_erase;
        return self;
    }
    step_target_free(self);
    return NULL;
}
