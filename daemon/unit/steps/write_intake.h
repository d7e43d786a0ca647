/* What can be checked of a step with images without a chip. These are hooks of a step's kind. */
#pragma once

#include "unit/step.h"

bool images_accept(struct intake *intake, struct step *step, struct fg_error *error);
bool images_fit(struct library *library, const struct fg_part *part, const struct step *step,
                struct fg_error *error);

/* The check of a step that only holds the chip against its images. It is in write.c. */
bool images_check_reading(struct run *run, const struct step *step, struct step_result *plan,
                          struct fg_error *error);
