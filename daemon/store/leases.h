/* Leases. Their deadlines are on the monotonic clock, so each start of the daemon sets them anew.
 */
#pragma once

#include "store/store.h"

/* Keeps its place in the line, and its deadline. A new one has none. */
void db_put_lease(struct db *db, const struct lease *lease);
void db_set_lease_deadline(struct db *db, const char *id, int64_t deadline_ms);
void db_delete_lease(struct db *db, const char *id);

bool db_get_lease(struct db *db, const char *id, struct lease *lease);
bool db_lease_of_request(struct db *db, const char *request_id, struct lease *lease);
bool db_lease_of_socket(struct db *db, const char *socket, struct lease *lease);
/* In their order: all of them, or with `by_ms` those whose deadline is no later. */
void db_list_leases(struct db *db, int64_t by_ms, struct list_leases_response *list);
