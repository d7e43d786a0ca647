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

uint32_t db_count_leases(struct db *db)
{
    return (uint32_t)SQL(db, "SELECT count(*) FROM leases");
}

static void gather(struct query *rows, struct list_leases_response *list)
{
    while (query_next(rows))
        query_message(rows, 0, lease_type(), LIST_ADD(&list->leases));
}

void db_list_leases(struct db *db, struct list_leases_response *list)
{
    QUERY(rows, db, "SELECT record FROM leases ORDER BY seq");

    gather(&rows, list);
}

void db_list_lapsed_leases(struct db *db, int64_t now_ms, struct list_leases_response *list)
{
    QUERY(rows, db,
          "SELECT record FROM leases INDEXED BY leases_by_deadline WHERE deadline_ms <= ? "
          "ORDER BY seq",
          NUMBER(now_ms));

    gather(&rows, list);
}

/* It hops through the index from one wish to the next, where GROUP BY would read every row. */
void db_list_next_leases(struct db *db, struct list_leases_response *list)
{
    QUERY(rows, db,
          "WITH RECURSIVE hop (at) AS (SELECT min(wish) FROM leases UNION ALL "
          "SELECT (SELECT min(wish) FROM leases WHERE wish > at) FROM hop WHERE at NOT NULL) "
          "SELECT record FROM leases WHERE seq IN "
          "(SELECT (SELECT min(seq) FROM leases WHERE wish = at) FROM hop) ORDER BY seq");

    gather(&rows, list);
}
