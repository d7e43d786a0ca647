#include "store/shared_ids.h"

#include "store/chips.h"
#include "store/doubts.h"
#include "store/sql.h"

bool db_is_id_shared(struct db *db, const char *unique_id)
{
    return unique_id && SQL(db, "SELECT 1 FROM shared_ids WHERE unique_id = ?", TEXT(unique_id));
}

const char *db_id_of(struct db *db, const struct unit *unit)
{
    return db_is_id_shared(db, unit->unique_id) ? NULL : unit->unique_id;
}

static char *key_in_socket(const char *part, const char *socket)
{
    return xprintf("%s in %s", text_or(part, ""), socket);
}

char *db_chip_key(struct db *db, const struct unit *unit)
{
    const char *unique_id = db_id_of(db, unit);

    return unique_id ? xstrdup(unique_id) : key_in_socket(unit->part, unit->socket);
}

static void add_doubts(struct db *db, const char *chip, const struct doubts *more)
{
    AUTO(doubts, doubts);

    db_get_doubts(db, chip, &doubts);
    doubts.registers |= more->registers;
    doubts.unseen |= more->unseen;
    LIST_EACH(run, &more->blocks)
        *LIST_ADD(&doubts.blocks) = (struct range){run->start, true, run->length};
    db_put_doubts(db, chip, &doubts);
}

/* Any socket where a chip with the ID has had trouble, or is running, may hold the one concerned.
 */
static void hand_down_troubles(struct db *db, const struct unit *unit)
{
    AUTO_TEXTS sockets =
        SQL_TEXTS(db,
                  "SELECT socket FROM units WHERE unique_id = ? AND (state != 'PASSED' "
                  "OR instr(record, '\"inDoubt\"')) UNION SELECT ?",
                  TEXT(unit->unique_id), TEXT(unit->socket));
    AUTO(doubts, doubts);

    db_get_doubts(db, unit->unique_id, &doubts);
    LIST_EACH(socket, &sockets) {
        FG_AUTO_FREE char *heir = key_in_socket(unit->part, *socket);

        add_doubts(db, heir, &doubts);
        SQL(db,
            "REPLACE INTO secrets SELECT ?, start, length, 1 FROM secrets WHERE chip = ? AND "
            "is_lost",
            TEXT(heir), TEXT(unit->unique_id));
    }
    db_put_doubts(db, unit->unique_id, &(struct doubts){0});
}

void db_share_id(struct db *db, const struct unit *unit)
{
    const struct sql_value id = TEXT(unit->unique_id);

    SQL(db, "INSERT OR IGNORE INTO shared_ids VALUES (?)", id);
    SQL(db,
        "UPDATE serials SET unique_id = NULL, record = json_remove(record, '$.uniqueId') "
        "WHERE unique_id = ?",
        id);
    SQL(db,
        "UPDATE kept SET unique_id = NULL, record = json_remove(record, '$.uniqueId') "
        "WHERE unique_id = ?",
        id);
    hand_down_troubles(db, unit);
    SQL(db, "INSERT OR IGNORE INTO secrets SELECT ?, start, length, 0 FROM secrets WHERE chip = ?",
        TEXT(unit->part), id);
    SQL(db, "DELETE FROM secrets WHERE chip = ?", id);
    SQL(db, "DELETE FROM chips WHERE name = ?", id);
    db_forget_counted(db, unit->unique_id);
}
