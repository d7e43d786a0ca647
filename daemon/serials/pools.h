/* Serial pools. No pool gives bytes that the ledger has, whichever pool they came from. */
#pragma once

#include "store/store.h"

#define MAX_CSV_BYTES (16 * FG_MIB)

/* Checks the request, and turns it into the pool as it is stored. */
bool pools_settle(struct serial_pool *pool, struct fg_error *error);
/* That, and stores it. */
bool pools_create(struct store *store, struct serial_pool *pool, struct fg_error *error);
/* Adds all the file's serials, or none. */
bool pools_import(struct store *store, const struct import_serials_request *request,
                  const uint8_t *bytes, size_t length, struct import_serials_response *response,
                  struct fg_error *error);
/* As pool_describe leaves it. */
bool pools_get(struct store *store, const char *name, struct serial_pool *pool,
               struct fg_error *error);
/* The ledger keeps what the pool gave out. */
bool pools_delete(struct store *store, const char *name, struct fg_error *error);

/* Refuses a counter whose first serial is in the ledger. */
bool pool_check_fresh(struct db *db, const struct serial_pool *pool, struct fg_error *error);
bool pool_check_unused(struct db *db, const char *name, struct fg_error *error);
/* The numbers from `next` to the end, and those in this station's blocks. */
uint64_t pool_left_to_take(const struct serial_pool *pool);
uint32_t pool_in_blocks(const struct serial_pool *pool);

/* Fills in `remaining` and `next_serial`. It may take long, so it needs a search. */
void pool_describe(struct db *db, struct serial_pool *pool);

/*
 * The serial that comes after `skip` others. With `is_taken` the pool is moved past it, and the
 * caller must put the line into the ledger in the same transaction. See counter_look_ahead.
 */
bool pool_draw(struct db *db, const char *name, uint32_t skip, const char *lot, bool is_taken,
               struct serial *line, struct fg_error *error);
