/* The hand that works a simulated socket. It may act at any time, in the middle of a write too. */
#pragma once

#include "station/worker.h"

bool simulation_insert(struct worker *worker, const struct insert_chip_request *request,
                       struct fg_error *error);
bool simulation_pull(struct worker *worker, bool floats_low, struct fg_error *error);
/* `faults` may be NULL. */
bool simulation_set_faults(struct worker *worker, const struct faults *faults,
                           struct fg_error *error);
bool simulation_cycle_power(struct worker *worker, struct fg_error *error);
bool simulation_press_start(struct worker *worker, struct fg_error *error);

/* The part in the socket, or NULL. The caller frees it. */
char *simulation_part(struct worker *worker);
/* NULL for a real socket. */
struct simulation *simulation_describe(struct worker *worker);
