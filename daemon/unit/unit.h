/* One chip's run: meet the chip, check every step, and only then run them. */
#pragma once

#include "socket/socket.h"
#include "unit/supplies.h"

/* Other threads set these. */
struct stop_flags {
    const _Atomic uint64_t *cancelled_unit; /* by its number */
    const atomic_bool *is_stopping;
};

/*
 * Gives the unit its final state. Returns an address whose bytes tell this chip from a new one.
 * For the thread that works the socket.
 */
uint32_t unit_run(struct unit *unit, const struct job *job, struct live_socket *socket,
                  const struct supplies *supplies, struct stop_flags stop);

/* `error` is NULL for a pass. */
void unit_end(struct unit *unit, const struct fg_error *error);
