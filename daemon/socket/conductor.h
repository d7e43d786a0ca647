/*
 * The threads of the sockets on a controller with a GPIO chip select. The kernel does not know of
 * such a chip select, and would clock another socket's message into the selected chip, so all their
 * work goes through one gang. Whichever thread is there first runs it for all, until its own work
 * is done.
 */
#pragma once

#include "bus/bus.h"

struct conductor *conductor_open(const _Atomic unsigned *chips_in_work);
/* After every bus that it has given. */
void conductor_close(struct conductor *conductor);

/*
 * Takes a back end's bus over, and gives the one to use. Those with the same `party` share pages,
 * unless it is NULL. Any thread may call.
 */
struct fg_bus *conductor_seat(struct conductor *conductor, struct fg_bus *bus, const void *party);
