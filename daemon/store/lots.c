#include "store/lots.h"

#include "store/sql.h"

void db_put_lot(struct db *db, const struct lot *lot)
{
    SQL(db,
        "INSERT INTO lots (name, state, recipe, revision, record) VALUES (?, ?, ?, ?, ?) "
        "ON CONFLICT DO UPDATE SET state = excluded.state, record = excluded.record",
        TEXT(lot->name), WORD(lot_state, lot->state), TEXT(lot->recipe),
        NUMBER(lot->recipe_revision), RECORD(lot, lot));
}

bool db_get_lot(struct db *db, const char *name, struct lot *lot)
{
    return SQL_RECORD(db, lot, lot, "SELECT record FROM lots WHERE name = ?", TEXT(name));
}

void db_list_lots(struct db *db, enum lot_state state, struct page *page,
                  struct list_lots_response *list)
{
    struct filter filter = {0};

    filter_add(&filter, "state = ?", WORD(lot_state, state));
    PAGE_QUERY(rows, db, "SELECT seq, record FROM lots", &filter, page);
    while (page_next(&rows, page))
        query_message(&rows, 1, lot_type(), LIST_ADD(&list->lots));
}

char *db_open_lot_of_recipe(struct db *db, const char *recipe)
{
    QUERY(row, db, "SELECT name FROM lots WHERE state IN ('RUNNING', 'PAUSED') AND recipe = ?",
          TEXT(recipe));

    return query_next(&row) ? xstrdup(query_text(&row, 0)) : NULL;
}

void db_get_seat(struct db *db, const char *socket, struct seat *seat)
{
    SQL_RECORD(db, seat, seat, "SELECT record FROM seats WHERE socket = ?", TEXT(socket));
}

void db_put_seat(struct db *db, const char *socket, const struct seat *seat)
{
    SQL(db, "REPLACE INTO seats VALUES (?, ?)", TEXT(socket), RECORD(seat, seat));
}
