/* The journal of bytes that writes have to put back. */
#pragma once

#include "base/ranges.h"
#include "store/store.h"

#define MAX_PIECE_BYTES (4 * FG_KIB)

struct piece {
    uint32_t start;
    uint32_t length;
    uint8_t *bytes; /* NULL if they are blank */
};

struct pieces {
    struct piece *items;
    size_t count;
};

/* A page that the write left alone, to tell the chip from a clone by. */
struct kept_mark {
    uint32_t start;
    uint32_t crc;
};

struct kept_marks {
    struct kept_mark *items;
    size_t count;
};

void pieces_free(struct pieces *pieces);

/* Adds the pieces to those that it has. */
void db_put_kept(struct db *db, const struct kept_bytes *kept, const struct pieces *pieces);
bool db_get_kept(struct db *db, const char *id, struct kept_bytes *kept);
void db_list_kept(struct db *db, struct page *page, struct list_kept_bytes_response *list);
/* These two take the entry that has this ID, and those of this chip. Either may be NULL. */
void db_get_pieces(struct db *db, const char *id, const char *unique_id, struct pieces *pieces);
void db_delete_kept(struct db *db, const char *id, const char *unique_id);

struct texts db_kept_of_chip(struct db *db, const char *unique_id);
/* No write restores the entry from now on. */
void db_disown_kept(struct db *db, const char *id);

void db_add_kept_marks(struct db *db, const char *id, const struct kept_marks *marks);
void db_get_kept_marks(struct db *db, const char *id, struct kept_marks *marks);
/* Those of any entry of this chip that lie in the range. */
void db_drop_kept_marks(struct db *db, const char *unique_id, struct fg_range range);
