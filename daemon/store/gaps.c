#include "store/gaps.h"

#include "store/sql.h"

void db_add_gap(struct db *db, const struct serial_pool *gap)
{
    SQL(db, "INSERT INTO gaps (pool, create_ms, is_held, record) VALUES (?, ?, ?, ?)",
        TEXT(gap->name), NUMBER(gap->create_time), NUMBER(gap->is_held), RECORD(serial_pool, gap));
}

void db_list_gaps(struct db *db, bool is_held, struct list_serial_pools_response *list)
{
    QUERY(rows, db, "SELECT record FROM gaps WHERE is_held = ?", NUMBER(is_held));

    while (query_next(&rows))
        query_message(&rows, 0, serial_pool_type(), LIST_ADD(&list->serial_pools));
}

void db_delete_gap(struct db *db, const struct serial_pool *gap)
{
    SQL(db, "DELETE FROM gaps WHERE pool = ? AND create_ms = ? AND is_held", TEXT(gap->name),
        NUMBER(gap->create_time));
}

void db_add_gap_value(struct db *db, const char *hex)
{
    SQL(db, "INSERT OR IGNORE INTO gap_values VALUES (?)", TEXT(hex));
}

bool db_has_gap_value(struct db *db, const char *hex)
{
    return SQL(db, "SELECT 1 FROM gap_values WHERE hex = ?", TEXT(hex));
}

bool db_has_gap_values(struct db *db)
{
    return SQL(db, "SELECT 1 FROM gap_values LIMIT 1");
}

void db_each_used(struct db *db, const char *prefix, void (*visit)(void *context, const char *hex),
                  void *context)
{
    QUERY(rows, db,
          "SELECT hex FROM serials WHERE hex BETWEEN ?1 AND ?1 || 'g' UNION ALL "
          "SELECT hex FROM gap_values WHERE hex BETWEEN ?1 AND ?1 || 'g'",
          TEXT(prefix));

    while (query_next(&rows))
        visit(context, query_text(&rows, 0));
}

/* SQLite's numbers are signed. This keeps their order. */
static int64_t signed_of(uint64_t number)
{
    return (int64_t)(number ^ UINT64_C(1) << 63);
}

void db_add_run(struct db *db, const char *series, uint64_t first, uint64_t last)
{
    SQL(db, "DELETE FROM runs WHERE series = ? AND first BETWEEN ? AND ?", TEXT(series),
        NUMBER(signed_of(first)), NUMBER(signed_of(last)));
    SQL(db, "INSERT INTO runs VALUES (?, ?, ?)", TEXT(series), NUMBER(signed_of(first)),
        NUMBER(signed_of(last)));
}

uint64_t db_run_end(struct db *db, const char *series, uint64_t number)
{
    QUERY(row, db,
          "SELECT last FROM runs WHERE series = ? AND first <= ? ORDER BY first DESC LIMIT 1",
          TEXT(series), NUMBER(signed_of(number)));
    const uint64_t last =
        query_next(&row) ? (uint64_t)signed_of((uint64_t)query_number(&row, 0)) : number;

    return FG_MAX(last, number);
}
