#include "store/recipes.h"

#include "store/sql.h"

void db_add_recipe(struct db *db, struct recipe *recipe)
{
    const uint32_t latest =
        (uint32_t)SQL(db, "SELECT max(revision) FROM recipes WHERE name = ?", TEXT(recipe->name));

    recipe->revision = FG_MAX(recipe->revision, latest + 1);
    db_retire_recipe(db, recipe->name);
    SQL(db, "INSERT INTO recipes VALUES (?, ?, 1, ?)", TEXT(recipe->name), NUMBER(recipe->revision),
        RECORD(recipe, recipe));
}

bool db_get_recipe(struct db *db, const char *name, uint32_t revision, struct recipe *recipe)
{
    return SQL_RECORD(db, recipe, recipe,
                      "SELECT record FROM recipes WHERE name = ?1 AND "
                      "(revision = ?2 OR (?2 = 0 AND is_current))",
                      TEXT(name), NUMBER(revision));
}

void db_list_recipes(struct db *db, struct list_recipes_response *list)
{
    QUERY(rows, db, "SELECT record FROM recipes WHERE is_current ORDER BY name");

    while (query_next(&rows))
        query_message(&rows, 0, recipe_type(), LIST_ADD(&list->recipes));
}

bool db_retire_recipe(struct db *db, const char *name)
{
    return SQL(db, "UPDATE recipes SET is_current = 0 WHERE name = ? AND is_current RETURNING 1",
               TEXT(name));
}
