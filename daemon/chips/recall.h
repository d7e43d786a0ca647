/* The first half of memory_open: which records concern the chip, and what it takes from each. */
#pragma once

#include "chips/memory.h"

/* It leaves in `memory->others` what is to become of each record. */
bool memory_recall(struct memory *memory, bool has_left, struct fg_doubts *doubts,
                   struct fg_error *error);

/* Is any block of the record in doubt on the chip just now? */
bool memory_has_doubts_of(const struct memory *memory, const struct stored_memory *other);
