/* Moving restored pools past all that they gave out after their backup. */
#pragma once

#include "store/store.h"

bool pools_resume(struct store *store, const struct resume_serial_pool_request *request,
                  struct fg_error *error);
/* The same for a shared pool, whose count is the fleet's. */
bool pool_move_on(struct serial_pool *pool, const struct resume_serial_pool_request *request,
                  struct fg_error *error);

/* The number at which the counter goes on. It reads the ledger, and so needs a search. */
uint64_t counter_after_skip(struct db *db, const struct serial_pool *counter, uint64_t skip);

/* Refuses to let go of a held pool that others depend on. It needs the pools' mutex. */
bool pool_check_unrivalled(struct store *store, const char *name, struct fg_error *error);
/*
 * A counter that was deleted while it was held never said how far it had come. A new one that can
 * give its serials says so with its `next`, and is refused if that is not beyond.
 */
bool pool_succeed(struct db *db, const struct serial_pool *counter, struct fg_error *error);
