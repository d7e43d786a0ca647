/* Where provision steps have put secret bytes. The bytes themselves are never stored. */
#pragma once

#include "base/ranges.h"
#include "store/store.h"

/* With no room left in the set, its last range takes in the rest. */
struct fg_ranges db_secret_ranges(struct db *db, const char *chip, bool only_lost);
void db_add_secret(struct db *db, const char *chip, struct fg_range range);
/* For each of the chip's ranges that this one touches: a write erased it, and may not have put it
 * back. */
void db_set_secret_lost(struct db *db, const char *chip, struct fg_range range, bool is_lost);
