/*
 * What a search of the units reads in place of their rows, which are thirty times as large. It has
 * a sheet for each 256 units, once all of those have ended. A piece of text may stand anywhere, so
 * every sheet is read, and no piece is slower to find than another. For store/ alone.
 */
#pragma once

#include "store/sql.h"

/* Of a row of `units`, as text that sorts by time. */
#define UNIT_END_TIME "iif(json_valid(record), json_extract(record, '$.endTime'), NULL)"

/* Call it when a unit has ended. */
void db_index_unit(struct db *db, uint64_t number);
/* Adds the sheets that are missing, as after a migration. */
bool db_index_all_units(struct db *db, struct fg_error *error);

/*
 * Gives runs of the units before `before`, from the newest down, until `visit` returns false. They
 * are exactly those that match the request's `search`, less some that its other filters would drop.
 */
void db_sift_units(struct db *db, const struct list_units_request *request, int64_t before,
                   bool (*visit)(void *context, int64_t first, int64_t last), void *context);
