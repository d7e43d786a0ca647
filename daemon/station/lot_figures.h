/* What follows from a lot's counts. The rate changes with time alone, so each reader works it out.
 */
#pragma once

#include "model/model.h"

/* Sets the yield and the rate as of now, and puts the commonest failure first. */
void lot_figures_update(struct lot *lot);
