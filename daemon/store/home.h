/* A store knows where it lives, so that a copy of it gives no serial that the first gives too. */
#pragma once

#include "store/store.h"

/* Opens a store for a station to work in. One that has no home yet takes this one. */
struct store *home_open(const char *folder, struct fg_error *error);

/*
 * The station may have gone on without this database, so what was open in it has an unknown end.
 * It holds the pools, among other things.
 */
void db_take_precautions(struct db *db);
