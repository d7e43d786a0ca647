#include "store/memories.h"

#include "store/sql.h"

/* A migrated one is under its part's name, which was made of the ID while no row had that. */
void db_find_memories(struct db *db, const struct chip_record *met, const char *part,
                      struct memories *found)
{
    FG_AUTO_FREE char *serials = texts_join(&met->serials, "\",\"");
    FG_AUTO_FREE char *list = xprintf("[\"%s\"]", text_or(serials, ""));
    QUERY(rows, db,
          "SELECT number, record FROM memories WHERE live_in IS NULL AND (name = ?1 "
          "OR name IN (?2, ?3, 'SFDP-' || upper(substr(?2, 1, 6))) "
          "OR name IN (SELECT 'serial ' || value FROM json_each(?4))) ORDER BY number DESC",
          TEXT(met->factory_id), TEXT(met->jedec_id), TEXT(part), TEXT(list));

    while (query_next(&rows)) {
        struct stored_memory *memory = LIST_ADD(found);

        memory->row = (uint64_t)query_number(&rows, 0);
        query_message(&rows, 1, chip_record_type(), &memory->record);
    }
}

/* The narrowest name that its chip is sure to show. */
static char *name_of(const struct chip_record *record)
{
    return record->serials.count && !record->may_lack_serials
               ? xprintf("serial %s", record->serials.items[0])
               : xstrdup(text_or(record->factory_id, record->jedec_id));
}

uint64_t db_put_memory(struct db *db, uint64_t row, const struct chip_record *record, bool is_live)
{
    FG_AUTO_FREE char *name = name_of(record);
    const struct sql_value live_in = TEXT(is_live ? record->socket : NULL);

    if (row)
        SQL(db,
            "UPDATE memories SET name = coalesce(?, name), live_in = ?, record = ? "
            "WHERE number = ?",
            TEXT(name), live_in, RECORD(chip_record, record), NUMBER(row));
    else
        row = (uint64_t)SQL(db, "INSERT INTO memories VALUES (NULL, ?, ?, ?) RETURNING number",
                            TEXT(name), live_in, RECORD(chip_record, record));
    if (!is_live)
        SQL(db,
            "DELETE FROM memories WHERE number != ?1 AND live_in IS NULL AND (name, record) = "
            "(SELECT name, record FROM memories WHERE number = ?1)",
            NUMBER(row));
    return row;
}

void db_delete_memory(struct db *db, uint64_t row)
{
    SQL(db, "DELETE FROM memories WHERE number = ?", NUMBER(row));
}

void db_note_mended(struct db *db, uint64_t row, const char *digest)
{
    SQL(db,
        "UPDATE memories SET record = json_set(record, '$.mended', substr(? || coalesce("
        "json_extract(record, '$.mended'), ''), 1, 144)) WHERE number = ?",
        TEXT(digest), NUMBER(row));
}

void db_end_live_memories(struct db *db, const char *socket)
{
    SQL(db, "UPDATE memories SET live_in = NULL WHERE live_in = ?", TEXT(socket));
}

void db_disown_kept_in(struct db *db, const char *socket)
{
    SQL(db,
        "UPDATE memories SET record = json_remove(record, '$.kept') "
        "WHERE instr(record, '\"kept\"') AND json_extract(record, '$.socket') = ?",
        TEXT(socket));
    SQL(db,
        "UPDATE kept SET unique_id = NULL, record = json_remove(record, '$.uniqueId') "
        "WHERE json_extract(record, '$.socket') = ?",
        TEXT(socket));
}
