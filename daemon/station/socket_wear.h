/* A socket's wear and its failures, which take it out of service for lots. */
#pragma once

#include "config/config.h"
#include "store/store.h"

/*
 * Counts a unit that has ended. `max_failures` in a row is its lot's limit, or 0. `socket` is NULL
 * if it has left the configuration.
 */
void wear_count(const struct socket_config *socket, struct db *db, const struct unit *unit,
                uint32_t max_failures);
bool wear_set_service(const struct socket_config *socket, struct store *store,
                      const struct service_socket_request *request, struct fg_error *error);
