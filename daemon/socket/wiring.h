/* What lies behind a socket: a spidev node or a programmer, with its lines, or a simulated chip. */
#pragma once

#include "sim/sim.h"
#include "socket/lines.h"
#include "store/store.h"

#include <pthread.h>

/* What sockets share: spidev nodes, their controllers, simulated wires and input lines. */
struct buses *buses_open(const struct config *config, struct store *store);
void buses_close(struct buses *buses);

/* Only the thread that works the socket opens it, closes it and uses `bus`. */
struct wiring {
    struct buses *buses;
    const struct socket_config *config;
    struct fg_bus *bus; /* NULL while the socket is offline */
    struct node *node;
    struct controller *controller;
    struct lines lines;
    pthread_mutex_t sim_mutex; /* any thread may use `sim` while it holds this */
    struct fg_sim *sim;
};

void wiring_init(struct wiring *wiring, struct buses *buses, const struct socket_config *config);
bool wiring_open(struct wiring *wiring, struct fg_error *error);
/* A programmer can be unplugged, which shows only when it is asked. */
bool wiring_can_vanish(const struct wiring *wiring);
bool wiring_check(struct wiring *wiring, struct fg_error *error);
/* Around a unit, while the socket is online. A chip that is alone on its bus is read back last. */
void wiring_set_in_work(struct wiring *wiring, bool is_in_work);
/* Takes the power off, where there is a line for it, and makes the outputs inactive. */
void wiring_close(struct wiring *wiring);
