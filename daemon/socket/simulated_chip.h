/* The files in which a simulated socket's chip lasts. */
#pragma once

#include "config/config.h"
#include "sim/sim.h"
#include "store/store.h"

/* Returns NULL on failure. */
struct fg_sim *simulated_chip_open(struct store *store, const struct socket_config *socket,
                                   struct fg_error *error);
