/* A lot's serials as ranges, found from their text alone: a pool may be a list, or gone by now. */
#pragma once

#include "model/model.h"

/* Sorts the serials, and adds their ranges to the summary. */
void lot_serials_add_ranges(struct lot_summary *summary, uint32_t position, struct texts *serials);
