/* Steps that are each fine alone can still spoil a chip together, or in the wrong order. */
#pragma once

#include "model/model.h"
#include "parts/part.h"

/* Each step against the part, which may be NULL, and against the steps around it. */
bool steps_validate(const struct job *job, const struct fg_part *part, struct fg_error *error);
