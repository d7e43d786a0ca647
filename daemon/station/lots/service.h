/* A socket's wear and its failures, which take it out of service for lots. */
#pragma once

#include "station/worker.h"

/* Counts a unit that has ended. `max_failures` in a row is its lot's limit, or 0. */
void service_count(struct station *station, struct db *db, const struct unit *unit,
                   uint32_t max_failures);
bool service_set(struct worker *worker, const struct service_socket_request *request,
                 struct fg_error *error);
