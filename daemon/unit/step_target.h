/* A step's images or ranges, laid out at chip addresses as one target. */
#pragma once

#include "library/library.h"

struct step_target {
    struct fg_target target;
    struct library *library;
    LIST_OF(struct fg_segment) segments;
    LIST_OF(const struct fg_image *) images;
    char *left_out; /* a note on bytes of the files that lie outside the chip, or NULL */
};

/*
 * `part` may be NULL, to check what does not depend on it. The step must have been accepted, so
 * that it has formats and no regions. Returns NULL on failure.
 */
struct step_target *step_target_of_images(struct library *library, const struct image_step *step,
                                          const struct fg_part *part, struct fg_error *error);
struct step_target *step_target_blank(const struct fg_ranges *ranges, bool forces_erase);
/* Makes these bytes of it FF. */
void step_target_blank_out(struct step_target *self, struct fg_range range);
void step_target_free(struct step_target *self);
