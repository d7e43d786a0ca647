/* Where a job's regions come from: a layout's text, or the map in a file, a chip or an image. */
#pragma once

#include "image/layout.h"
#include "unit/run.h"

/* As far as that needs no chip. Free the layout whether or not this succeeds. */
bool maps_layout_of_job(struct library *library, const struct job *job, struct fg_layout *layout,
                        struct fg_error *error);

/*
 * Gives the run a copy of its job, with the regions of its chip. A job that has none left stays.
 */
bool maps_place_job(struct run *run, struct fg_error *error);
