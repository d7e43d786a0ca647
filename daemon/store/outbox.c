#include "store/outbox.h"

#include "store/jobs.h"
#include "store/sql.h"

void db_add_to_outbox(struct db *db, const char *receiver, uint64_t unit)
{
    SQL(db, "INSERT INTO outbox (receiver, unit) VALUES (?, ?)", TEXT(receiver), NUMBER(unit));
}

bool db_next_in_outbox(struct db *db, const char *receiver, int64_t *place, struct unit *unit)
{
    QUERY(row, db,
          "SELECT seq, unit FROM outbox WHERE receiver = ? AND seq > ? ORDER BY seq LIMIT 1",
          TEXT(receiver), NUMBER(*place));

    if (!query_next(&row))
        return false;
    *place = query_number(&row, 0);
    return db_get_unit(db, (uint64_t)query_number(&row, 1), unit);
}

void db_drop_from_outbox(struct db *db, const char *receiver, int64_t place)
{
    SQL(db, "DELETE FROM outbox WHERE receiver = ? AND seq <= ?", TEXT(receiver), NUMBER(place));
}

void db_return_to_outbox(struct db *db, const char *receiver, uint32_t most, int64_t since_ms)
{
    SQL(db,
        "INSERT INTO outbox (receiver, unit) SELECT ?1, latest.seq FROM (SELECT seq, job FROM "
        "units "
        "WHERE +state NOT IN ('QUEUED', 'RUNNING') AND seq NOT IN (SELECT unit FROM outbox WHERE "
        "receiver = ?1) ORDER BY seq DESC LIMIT ?2) AS latest CROSS JOIN jobs ON jobs.seq = job "
        "WHERE NOT dry_run AND create_ms > ?3 ORDER BY latest.seq",
        TEXT(receiver), NUMBER(most), NUMBER(since_ms));
}

uint32_t db_count_outbox(struct db *db, const char *receiver)
{
    return (uint32_t)SQL(db, "SELECT count(*) FROM outbox WHERE receiver = ?", TEXT(receiver));
}
