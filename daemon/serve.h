/* The daemon's life, from taking its port to the signal that ends it. */
#pragma once

#include "config/config.h"
#include "store/store.h"

/* Sets the process up. Call it before any thread starts, or any file is written. */
void serve_prepare(void);

/*
 * Some boards go on driving the lines of a daemon that was killed, and the store's check may be
 * long, or fail. Call this before it. A line that is held or absent is left to its socket.
 */
void serve_quiet_outputs(const struct config *config);

bool serve(const struct config *config, struct store *store, struct fg_error *error);
