/* The ranges that a step names. */
#pragma once

#include "image/layout.h"
#include "model/model.h"
#include "parts/part.h"

#define MAX_STEP_RANGES 128
#define MAX_SEPARATE_RANGES 64

/* Turns regions into addresses, and refuses empty ranges. Without a layout, regions stay. */
bool ranges_accept(const struct fg_layout *layout, struct range *ranges, size_t count,
                   struct fg_error *error);
bool ranges_accept_read(const struct fg_layout *layout, struct read_step *step,
                        struct fg_error *error);
/* No ranges stand for the whole chip. `part` may be NULL, for the largest that there could be. */
bool ranges_resolve(const struct range *ranges, size_t count, const struct fg_part *part,
                    struct fg_ranges *set, struct fg_error *error);

/* As ranges_accept, for all of a step. */
bool step_resolve_regions(const struct fg_layout *layout, struct step *step,
                          struct fg_error *error);
/* The names of the regions that a step still has. */
void step_list_regions(const struct step *step, struct texts *names);
bool step_has_regions(const struct step *step);

/* The placements of a write or a verify, however it spells them. `only` is room for one. */
struct placements {
    struct placement *items;
    size_t count;
};
struct placements placements_of(const struct image_step *step, struct placement *only);

static inline struct image_step *image_step_of(const struct step *step)
{
    return step->write ? step->write : step->verify ? step->verify : step->compare;
}

#define RANGES_OF(step) (step)->ranges.items, (step)->ranges.count
