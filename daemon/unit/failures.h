/* A chip's FAIL stands until a job has made good what failed: the same kind of step, on those
 * bytes. */
#pragma once

#include "unit/run.h"

/* Before a step changes the array, so that the FAIL outlives the daemon. */
void failures_begin(struct run *run, const struct fg_target *target);
/* After the step in hand has passed. */
void failures_make_good(struct run *run);
/* After the last step. */
void failures_end(struct run *run, bool ok);
