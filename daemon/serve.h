/* The daemon's life, from taking its port to the signal that ends it. */
#pragma once

#include "config/config.h"
#include "store/store.h"

/* Sets the process up. Call it before any thread starts, or any file is written. */
void serve_prepare(void);
bool serve(const struct config *config, struct store *store, struct fg_error *error);
