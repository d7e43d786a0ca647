/* Recipes. Every revision stays, for the units that name it, after a deletion too. */
#pragma once

#include "store/store.h"

/* Gives it the next revision number, and makes it the current one. */
void db_add_recipe(struct db *db, struct recipe *recipe);
/* Revision 0 is the current one, which a deleted recipe lacks. */
bool db_get_recipe(struct db *db, const char *name, uint32_t revision, struct recipe *recipe);
bool db_recipe_after(struct db *db, const char *name, uint32_t revision, struct recipe *recipe);
void db_list_recipes(struct db *db, struct list_recipes_response *list);
/* False if it has no current revision. */
bool db_retire_recipe(struct db *db, const char *name);
/* Marks the revisions up to this one, for good. */
void db_withdraw_recipe(struct db *db, const char *name, uint32_t last_revision);
