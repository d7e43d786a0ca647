/* Which chips a lot counts, from the units that end on them, in the lot or outside it. */
#pragma once

#include "station/lots.h"

/*
 * For a unit that has ended. It may mark the unit as a repeat, and notes there which lots its chip
 * has left. Returns the maxSocketFailures of the unit's lot, or 0.
 */
uint32_t lot_counts_settle(struct db *db, struct unit *unit);
