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
uint32_t db_count_leases(struct db *db);

/* These three list in the order of the requests. */
void db_list_leases(struct db *db, struct list_leases_response *list);
void db_list_lapsed_leases(struct db *db, int64_t now_ms, struct list_leases_response *list);
/* Of the leases that wait for the same socket, part and tags, only the first. */
void db_list_next_leases(struct db *db, struct list_leases_response *list);
