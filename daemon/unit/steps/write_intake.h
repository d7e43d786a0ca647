/* What can be checked of a write or a verify without a chip. These are hooks of a step's kind. */
#pragma once

#include "unit/step.h"

bool images_accept(struct intake *intake, struct step *step, struct fg_error *error);
bool images_fit(struct library *library, const struct fg_part *part, const struct step *step,
                struct fg_error *error);
