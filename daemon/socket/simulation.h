/* The hand that works a simulated socket. It may act at any time, in the middle of a write too. */
#pragma once

#include "socket/wiring.h"

bool simulation_insert(struct wiring *wiring, const struct insert_chip_request *request,
                       struct fg_error *error);
bool simulation_pull(struct wiring *wiring, bool floats_low, struct fg_error *error);
/* `faults` may be NULL. */
bool simulation_set_faults(struct wiring *wiring, const struct faults *faults,
                           struct fg_error *error);
bool simulation_cycle_power(struct wiring *wiring, struct fg_error *error);
bool simulation_press_start(struct wiring *wiring, struct fg_error *error);

/* The part in the socket, or NULL. The caller frees it. */
char *simulation_part(struct wiring *wiring);
/* NULL for a real socket. */
struct simulation *simulation_describe(struct wiring *wiring);
