/* What lies behind a socket: a spidev node and lines, or a simulated chip. */
#pragma once

#include "sim/sim.h"
#include "station/panel.h"
#include "store/store.h"

#include <pthread.h>

/* What sockets share: spidev nodes, their controllers, and simulated wires. */
struct buses *buses_open(const struct config *config, struct store *store);
void buses_close(struct buses *buses);

/* Only the socket's worker opens it, closes it and uses `bus`. */
struct wiring {
    struct fg_bus *bus; /* NULL while the socket is offline */
    struct node *node;
    struct panel panel;
    pthread_mutex_t sim_mutex; /* any thread may use `sim` while it holds this */
    struct fg_sim *sim;
};

bool wiring_open(struct buses *buses, const struct socket_config *socket, struct wiring *wiring,
                 struct fg_error *error);
/* Takes the power off, where there is a line for it, and makes the outputs inactive. */
void wiring_close(struct buses *buses, struct wiring *wiring);
