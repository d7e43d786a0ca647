/* What is in doubt on each chip. A chip with no doubts has no row. */
#pragma once

#include "store/store.h"

bool db_get_doubts(struct db *db, const char *chip, struct doubts *doubts);
void db_put_doubts(struct db *db, const char *chip, const struct doubts *doubts);
