/* The sockets' serprog ports: a thread for each, which serves one connection at a time. */
#pragma once

#include "station/station.h"

struct ports;

/* Returns NULL on failure. */
struct ports *ports_open(struct station *station, struct fg_error *error);
/* Stop the station first. */
void ports_close(struct ports *ports);
