/* The ranges that a step names. */
#pragma once

#include "image/layout.h"
#include "model/model.h"
#include "parts/part.h"

/* Turns regions into addresses, and refuses empty ranges. */
bool ranges_accept(const struct fg_layout *layout, struct range *ranges, size_t count,
                   struct fg_error *error);
bool ranges_accept_read(const struct fg_layout *layout, struct read_step *step,
                        struct fg_error *error);
/* No ranges stand for the whole chip. `part` may be NULL, for the largest that there could be. */
bool ranges_resolve(const struct range *ranges, size_t count, const struct fg_part *part,
                    struct fg_ranges *set, struct fg_error *error);

#define RANGES_OF(step) (step)->ranges.items, (step)->ranges.count
