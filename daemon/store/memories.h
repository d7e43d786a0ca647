/* The records of chips that have something wrong. chips/memory.h says what they mean. */
#pragma once

#include "store/store.h"

struct stored_memory {
    uint64_t row;
    struct chip_record record;
    /* For whoever has found it. */
    bool has_changed;
    bool is_heeded;
    bool is_here;
};

struct memories {
    struct stored_memory *items;
    size_t count;
};

/* Those that may be of this chip, newest first, but for those whose own unit still runs. */
void db_find_memories(struct db *db, const struct chip_record *met, const char *part,
                      struct memories *found);
/* With the row 0 it adds one, and gives its number. Two that say the same become one. */
uint64_t db_put_memory(struct db *db, uint64_t row, const struct chip_record *record, bool is_live);
void db_delete_memory(struct db *db, uint64_t row);
void db_note_mended(struct db *db, uint64_t row, const char *digest);
/* Of a socket whose unit has ended, in whatever way. */
void db_end_live_memories(struct db *db, const char *socket);
/* A guest is about to change the chip in this socket. */
void db_disown_kept_in(struct db *db, const char *socket);
