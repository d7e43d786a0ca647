/* Everything about a job that can be checked without a chip. */
#pragma once

#include "config/config.h"
#include "unit/step_intake.h"

/* Gives the job its recipe's steps, checks its sockets and labels, and accepts its steps. */
bool intake_job(const struct config *config, const struct supplies *supplies, struct job *job,
                struct fg_error *error);
