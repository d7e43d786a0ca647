/* A store knows where it lives, so that a copy of it gives no serial that the first gives too. */
#pragma once

#include "store/store.h"

/* For store/ alone, at each start. A store that has no home yet takes this one. */
bool home_check(struct store *store, struct fg_error *error);

/*
 * The station may have gone on without this database, so what was open in it has an unknown end.
 * It holds the pools, among other things.
 */
void db_take_precautions(struct db *db);
