/* Deletes reads and uploads that nothing has used for long. Records and the ledger always stay. */
#pragma once

#include "station/station.h"

/* `clock_gap_ms` carries the wall clock's lead over the monotonic one from call to call. */
void retention_sweep(struct station *station, int64_t *clock_gap_ms);
