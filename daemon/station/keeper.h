/* The thread for what falls due with time. */
#pragma once

#include "station/station.h"

bool keeper_start(struct station *station, struct fg_error *error);
/* Once the station is stopping. */
void keeper_join(struct station *station);
