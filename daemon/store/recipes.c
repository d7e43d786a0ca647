#include "store/recipes.h"

#include "store/sql.h"

#define SELECT_RECIPES "SELECT record, is_withdrawn FROM recipes WHERE "

void db_add_recipe(struct db *db, struct recipe *recipe)
{
    const uint32_t latest =
        (uint32_t)SQL(db, "SELECT max(revision) FROM recipes WHERE name = ?", TEXT(recipe->name));

    recipe->revision = FG_MAX(recipe->revision, latest + 1);
    db_retire_recipe(db, recipe->name);
    SQL(db, "INSERT INTO recipes VALUES (?, ?, 1, ?, 0)", TEXT(recipe->name),
        NUMBER(recipe->revision), RECORD(recipe, recipe));
}

static bool read_recipe(struct query *rows, struct recipe *recipe)
{
    const bool ok = query_message(rows, 0, recipe_type(), recipe);

    recipe->withdrawn = query_number(rows, 1);
    return ok;
}

bool db_get_recipe(struct db *db, const char *name, uint32_t revision, struct recipe *recipe)
{
    QUERY(row, db, SELECT_RECIPES "name = ?1 AND (revision = ?2 OR (?2 = 0 AND is_current))",
          TEXT(name), NUMBER(revision));

    return query_next(&row) && read_recipe(&row, recipe);
}

bool db_recipe_after(struct db *db, const char *name, uint32_t revision, struct recipe *recipe)
{
    QUERY(row, db, SELECT_RECIPES "name = ? AND revision > ? ORDER BY revision LIMIT 1", TEXT(name),
          NUMBER(revision));

    return query_next(&row) && read_recipe(&row, recipe);
}

void db_list_recipes(struct db *db, struct list_recipes_response *list)
{
    QUERY(rows, db, SELECT_RECIPES "is_current ORDER BY name");

    while (query_next(&rows))
        read_recipe(&rows, LIST_ADD(&list->recipes));
}

bool db_retire_recipe(struct db *db, const char *name)
{
    return SQL(db, "UPDATE recipes SET is_current = 0 WHERE name = ? AND is_current RETURNING 1",
               TEXT(name));
}

void db_withdraw_recipe(struct db *db, const char *name, uint32_t last_revision)
{
    SQL(db, "UPDATE recipes SET is_withdrawn = 1 WHERE name = ? AND revision <= ?", TEXT(name),
        NUMBER(last_revision));
}
