/* The bytes that a verify step expects of one chip, laid out as the station does. */
#pragma once

#include "fetched.h"

/* The step's placements, in a new list. */
json_t *diff_placements(json_t *step);

/*
 * For a `step` as the station accepted it, and a `unit` that passed its dry run. `images` has one
 * for each placement, and the target borrows from them. diff_target_free ends it.
 */
struct fg_target diff_target(json_t *step, const json_t *unit, const struct fetched_images *images);
void diff_target_free(struct fg_target *target);

/* A new list of the read steps that cover a target. */
json_t *diff_read_steps(const struct fg_target *target);
