#include "store/serials.h"

#include "store/jobs.h"
#include "store/sql.h"

void db_put_pool(struct db *db, const struct serial_pool *pool)
{
    SQL(db, "REPLACE INTO pools VALUES (?, ?)", TEXT(pool->name), RECORD(serial_pool, pool));
}

bool db_get_pool(struct db *db, const char *name, struct serial_pool *pool)
{
    return SQL_RECORD(db, serial_pool, pool, "SELECT record FROM pools WHERE name = ?", TEXT(name));
}

void db_list_pools(struct db *db, struct list_serial_pools_response *list)
{
    QUERY(rows, db, "SELECT record FROM pools ORDER BY name");

    while (query_next(&rows))
        query_message(&rows, 0, serial_pool_type(), LIST_ADD(&list->serial_pools));
}

void db_delete_pool(struct db *db, const char *name)
{
    SQL(db, "DELETE FROM pool_values WHERE pool = ?", TEXT(name));
    SQL(db, "DELETE FROM pools WHERE name = ?", TEXT(name));
}

char *db_pool_user(struct db *db, const char *name)
{
    FG_AUTO_FREE char *mention = xprintf("\"pool\":\"%s\"", name);

    return db_user_of(db, mention);
}

bool db_add_pool_value(struct db *db, const char *pool, const char *serial, const char *hex)
{
    return SQL(db,
               "INSERT OR IGNORE INTO pool_values (pool, serial, hex) VALUES (?, ?, ?) RETURNING 1",
               TEXT(pool), TEXT(serial), TEXT(hex));
}

char *db_pool_value(struct db *db, const char *pool, uint32_t skip)
{
    QUERY(row, db, "SELECT serial FROM pool_values WHERE pool = ? ORDER BY seq LIMIT 1 OFFSET ?",
          TEXT(pool), NUMBER(skip));

    return query_next(&row) ? xstrdup(query_text(&row, 0)) : NULL;
}

void db_drop_pool_values(struct db *db, const char *pool, uint32_t count)
{
    SQL(db,
        "DELETE FROM pool_values WHERE seq IN (SELECT seq FROM pool_values WHERE pool = ? ORDER BY "
        "seq LIMIT ?)",
        TEXT(pool), NUMBER(count));
}

uint64_t db_count_pool_values(struct db *db, const char *pool)
{
    return (uint64_t)SQL(db, "SELECT count(*) FROM pool_values WHERE pool = ?", TEXT(pool));
}

void db_put_serial(struct db *db, const struct serial *serial)
{
    SQL(db,
        "INSERT INTO serials (hex, serial, state, pool, unique_id, place, bytes, record) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?) "
        "ON CONFLICT DO UPDATE SET state = excluded.state, bytes = excluded.bytes, "
        "record = excluded.record",
        TEXT(serial->hex), TEXT(serial->serial), WORD(serial_state, serial->state),
        TEXT(serial->pool), TEXT(serial->unique_id), TEXT(serial->place), TEXT(serial->record),
        RECORD(serial, serial));
    SQL(db, "DELETE FROM pool_values WHERE hex = ?", TEXT(serial->hex));
}

bool db_has_serial(struct db *db, const char *hex)
{
    return SQL(db, "SELECT 1 FROM serials WHERE hex = ?", TEXT(hex));
}

bool db_get_serial(struct db *db, const char *hex, struct serial *serial)
{
    return SQL_RECORD(db, serial, serial, "SELECT record FROM serials WHERE hex = ?", TEXT(hex));
}

static void read_serials(struct query *rows, struct list_serials_response *list)
{
    while (query_next(rows))
        query_message(rows, 0, serial_type(), LIST_ADD(&list->serials));
}

void db_serials_of_chip(struct db *db, const char *unique_id, const char *place,
                        struct list_serials_response *list)
{
    QUERY(
        rows, db,
        "SELECT record FROM serials WHERE unique_id = ?1 AND place = ?2 AND bytes = (SELECT bytes "
        "FROM serials WHERE unique_id = ?1 AND place = ?2 ORDER BY seq DESC) ORDER BY seq",
        TEXT(unique_id), TEXT(place));

    read_serials(&rows, list);
}

void db_serials_of_record(struct db *db, const char *record, const char *place,
                          struct list_serials_response *list)
{
    QUERY(rows, db,
          "SELECT record FROM serials WHERE bytes = ? AND place = ? AND +unique_id IS NULL "
          "ORDER BY seq",
          TEXT(record), TEXT(place));

    read_serials(&rows, list);
}

void db_list_serials(struct db *db, const struct list_serials_request *request, struct page *page,
                     struct list_serials_response *list)
{
    struct filter filter = {0};

    filter_add(&filter, "serial = ?", TEXT(request->serial));
    filter_add(&filter, UNIQUE_ID_STARTS, TEXT(request->unique_id));
    filter_add(&filter, "pool = ?", TEXT(request->pool));
    filter_add(&filter, "state = ?", WORD(serial_state, request->state));
    PAGE_QUERY(rows, db, "SELECT seq, record FROM serials", &filter, page);
    while (page_next(&rows, page))
        query_message(&rows, 1, serial_type(), LIST_ADD(&list->serials));
}
