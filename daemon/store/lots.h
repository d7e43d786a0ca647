/* Lots, and what is kept of each socket. */
#pragma once

#include "store/store.h"

void db_put_lot(struct db *db, const struct lot *lot);
bool db_get_lot(struct db *db, const char *name, struct lot *lot);
void db_list_lots(struct db *db, enum lot_state state, struct page *page,
                  struct list_lots_response *list);
/* The name of a lot that is running or paused on this recipe, or NULL. The caller frees it. */
char *db_open_lot_of_recipe(struct db *db, const char *recipe);

/* A socket that has no record yet leaves `seat` zeroed. */
void db_get_seat(struct db *db, const char *socket, struct seat *seat);
void db_put_seat(struct db *db, const char *socket, const struct seat *seat);
