#include "store/chips.h"

#include "store/jobs.h"
#include "store/serials.h"
#include "store/sql.h"

#define SERIAL_PREFIX "serial "

char *chip_name_of(const char *hex)
{
    return xprintf(SERIAL_PREFIX "%s", hex);
}

bool chip_name_is_serial(const char *name)
{
    return strncmp(name, SERIAL_PREFIX, strlen(SERIAL_PREFIX)) == 0;
}

bool db_get_serial_of_name(struct db *db, const char *name, struct serial *line)
{
    return chip_name_is_serial(name) && db_get_serial(db, name + strlen(SERIAL_PREFIX), line);
}

void db_note_chip(struct db *db, const char *name, uint64_t unit)
{
    SQL(db, "REPLACE INTO chips VALUES (?, ?)", TEXT(name), NUMBER(unit));
}

uint64_t db_latest_unit_of_chip(struct db *db, const char *name)
{
    return (uint64_t)SQL(db, "SELECT unit FROM chips WHERE name = ?", TEXT(name));
}

struct texts db_chips_of_unit(struct db *db, uint64_t unit)
{
    return SQL_TEXTS(db, "SELECT name FROM chips WHERE unit = ?", NUMBER(unit));
}

void db_add_counted(struct db *db, const char *name, uint64_t unit)
{
    SQL(db, "REPLACE INTO counted VALUES (?, ?)", TEXT(name), NUMBER(unit));
}

void db_list_counted(struct db *db, const char *name, struct list_units_response *list)
{
    QUERY(rows, db, "SELECT unit FROM counted WHERE name = ? ORDER BY unit DESC LIMIT 16",
          TEXT(name));

    while (query_next(&rows))
        db_get_unit(db, (uint64_t)query_number(&rows, 0), LIST_ADD(&list->units));
}

void db_revoke_counted(struct db *db, uint64_t unit)
{
    SQL(db, "DELETE FROM counted WHERE unit = ?", NUMBER(unit));
    SQL(db, "UPDATE units SET record = json_set(record, '$.revoked', json('true')) WHERE seq = ?",
        NUMBER(unit));
}
