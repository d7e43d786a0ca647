/*
 * A request whose request ID has been seen before. It gets the first one's job or lease only if it
 * asks for the same to be done, however it spells that. Any other is refused as ALREADY_EXISTS.
 */
#pragma once

#include "unit/supplies.h"

/* `request` is as it came, and `first` as intake left it. What `first` used may be gone by now. */
bool repeats_check_job(const struct supplies *supplies, const struct job *request,
                       const struct job *first, struct fg_error *error);

/* `request` must have its ttlSeconds. */
bool repeats_check_lease(const struct fg_catalog *catalog, const struct lease *request,
                         const struct lease *first, struct fg_error *error);
