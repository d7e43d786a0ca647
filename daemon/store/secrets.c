#include "store/secrets.h"

#include "store/sql.h"

void db_add_secret(struct db *db, const struct unit *unit, struct fg_range range)
{
    SQL(db, "INSERT OR IGNORE INTO secrets VALUES (?, ?, ?)",
        TEXT(text_or(unit->unique_id, unit->part)), NUMBER(range.start), NUMBER(range.length));
}

struct fg_ranges db_secret_ranges(struct db *db, const struct unit *unit)
{
    QUERY(rows, db, "SELECT start, length FROM secrets WHERE chip IN (?, ?)", TEXT(unit->unique_id),
          TEXT(unit->part));
    struct fg_ranges set = {0};

    while (query_next(&rows))
        fg_ranges_take_in(&set, (struct fg_range){(uint32_t)query_number(&rows, 0),
                                                  (uint32_t)query_number(&rows, 1)});
    return set;
}
