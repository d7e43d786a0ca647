#include "store/kept.h"

#include "base/text.h"
#include "store/sql.h"

void pieces_free(struct pieces *pieces)
{
    LIST_EACH(piece, pieces)
        free(piece->bytes);
    free(pieces->items);
    *pieces = (struct pieces){0};
}

void db_put_kept(struct db *db, const struct kept_bytes *kept, const struct pieces *pieces)
{
    SQL(db, "REPLACE INTO kept (id, unique_id, record) VALUES (?, ?, ?)", TEXT(kept->id),
        TEXT(kept->unique_id), RECORD(kept_bytes, kept));
    LIST_EACH(piece, pieces) {
        FG_AUTO_FREE char *hex = piece->bytes ? xhex(piece->bytes, piece->length) : NULL;

        SQL(db, "INSERT INTO kept_pieces VALUES (?, ?, ?, ?)", TEXT(kept->id), NUMBER(piece->start),
            NUMBER(piece->length), TEXT(hex));
    }
}

bool db_get_kept(struct db *db, const char *id, struct kept_bytes *kept)
{
    return SQL_RECORD(db, kept_bytes, kept, "SELECT record FROM kept WHERE id = ?", TEXT(id));
}

void db_list_kept(struct db *db, struct page *page, struct list_kept_bytes_response *list)
{
    PAGE_QUERY(rows, db, "SELECT seq, record FROM kept", &(struct filter){0}, page);

    while (page_next(&rows, page))
        query_message(&rows, 1, kept_bytes_type(), LIST_ADD(&list->kept_bytes));
}

void db_get_pieces(struct db *db, const struct texts *ids, struct pieces *pieces)
{
    FG_AUTO_FREE char *list = texts_join(ids, "\n");
    QUERY(rows, db,
          "SELECT start, length, hex FROM kept_pieces WHERE kept IN (SELECT id FROM kept "
          "WHERE instr(char(10) || ? || char(10), char(10) || id || char(10))) ORDER BY start",
          TEXT(list));

    while (query_next(&rows)) {
        const uint32_t length = (uint32_t)FG_MIN(query_number(&rows, 1), MAX_PIECE_BYTES);
        const char *hex = query_text(&rows, 2);
        struct piece *piece = LIST_ADD(pieces);
        struct fg_error ignored;
        size_t decoded = 0;

        *piece = (struct piece){(uint32_t)query_number(&rows, 0), length,
                                hex ? xcalloc(length, 1) : NULL};
        if (hex &&
            (!fg_hex_decode(hex, piece->bytes, length, &decoded, &ignored) || decoded != length))
            db_fail(db, "kept bytes are damaged");
    }
}

void db_delete_kept(struct db *db, const char *id)
{
    SQL(db, "DELETE FROM kept_pieces WHERE kept = ?", TEXT(id));
    SQL(db, "DELETE FROM kept WHERE id = ?", TEXT(id));
}
