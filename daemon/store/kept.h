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

void pieces_free(struct pieces *pieces);

/* Adds the pieces to those that it has. */
void db_put_kept(struct db *db, const struct kept_bytes *kept, const struct pieces *pieces);
bool db_get_kept(struct db *db, const char *id, struct kept_bytes *kept);
void db_list_kept(struct db *db, struct page *page, struct list_kept_bytes_response *list);
void db_get_pieces(struct db *db, const struct texts *ids, struct pieces *pieces);
void db_delete_kept(struct db *db, const char *id);
