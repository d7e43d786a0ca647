#include "store/leases.h"

#include "store/sql.h"

void db_put_lease(struct db *db, const struct lease *lease)
{
    SQL(db,
        "INSERT INTO leases (id, request_id, held_socket, record) VALUES (?, ?, ?, ?) "
        "ON CONFLICT (id) DO UPDATE SET held_socket = excluded.held_socket, record = "
        "excluded.record",
        TEXT(lease->id), TEXT(lease->request_id),
        TEXT(lease->state == LEASE_HELD ? lease->socket : NULL), RECORD(lease, lease));
}

void db_set_lease_deadline(struct db *db, const char *id, int64_t deadline_ms)
{
    SQL(db, "UPDATE leases SET deadline_ms = ? WHERE id = ?", NUMBER(deadline_ms), TEXT(id));
}

void db_delete_lease(struct db *db, const char *id)
{
    SQL(db, "DELETE FROM leases WHERE id = ?", TEXT(id));
}

bool db_get_lease(struct db *db, const char *id, struct lease *lease)
{
    return SQL_RECORD(db, lease, lease, "SELECT record FROM leases WHERE id = ?", TEXT(id));
}

bool db_lease_of_request(struct db *db, const char *request_id, struct lease *lease)
{
    return SQL_RECORD(db, lease, lease, "SELECT record FROM leases WHERE request_id = ?",
                      TEXT(request_id));
}

bool db_lease_of_socket(struct db *db, const char *socket, struct lease *lease)
{
    return SQL_RECORD(db, lease, lease, "SELECT record FROM leases WHERE held_socket = ?",
                      TEXT(socket));
}

void db_list_leases(struct db *db, int64_t by_ms, struct list_leases_response *list)
{
    QUERY(rows, db, "SELECT record FROM leases WHERE ?1 = 0 OR deadline_ms <= ?1 ORDER BY seq",
          NUMBER(by_ms));

    while (query_next(&rows))
        query_message(&rows, 0, lease_type(), LIST_ADD(&list->leases));
}
