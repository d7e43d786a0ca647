/* Factory IDs that more than one chip has. Such a chip counts as one that has none. */
#pragma once

#include "store/store.h"

/* False for NULL. */
bool db_is_id_shared(struct db *db, const char *unique_id);
/* Takes the ID off all that is stored for its chips. The unit is the one that has found it out. */
void db_share_id(struct db *db, const struct unit *unit);

/* The unit's factory ID, borrowed, or NULL: another socket may have found it shared meanwhile. */
const char *db_id_of(struct db *db, const struct unit *unit);
/* That, or else the unit's part and socket, in which the chip is taken to stay. The caller frees
 * it. */
char *db_chip_key(struct db *db, const struct unit *unit);
