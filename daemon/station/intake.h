/* Everything about a job that can be checked without a chip. */
#pragma once

#include "station/station.h"

#define MAX_STEPS 64

/*
 * Refuses a job that cannot be run as it stands. Otherwise it makes the job stand on its own:
 * regions become addresses, each image's format is pinned, and `images` and `summary` are set.
 */
bool intake_job(struct station *station, struct job *job, struct fg_error *error);

/* Two parts of that: what concerns only the part and the steps, and what permanent steps need. */
bool intake_steps(struct station *station, struct job *job, struct fg_error *error);
bool intake_consent(const struct job *job, struct fg_error *error);
