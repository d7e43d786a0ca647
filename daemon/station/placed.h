/* A step's images or ranges, laid out at chip addresses as one target. */
#pragma once

#include "station/library.h"

struct placed {
    struct fg_target target;
    struct library *library;
    LIST_OF(struct fg_segment) segments;
    LIST_OF(const struct fg_image *) images;
};

/*
 * `part` may be NULL, to check what does not depend on it. The step must have been accepted, so
 * that it has formats and no regions. Returns NULL on failure.
 */
struct placed *placed_images(struct library *library, const struct image_step *step,
                             const struct fg_part *part, struct fg_error *error);
struct placed *placed_blank(const struct fg_ranges *ranges);
void placed_free(struct placed *placed);
