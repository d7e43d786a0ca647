#include "store/fleet.h"

#include "store/sql.h"

struct agreement db_get_agreement(struct db *db, const char *recipe)
{
    QUERY(row, db, "SELECT revision, generation, version FROM fleet_recipes WHERE name = ?",
          TEXT(recipe));

    if (!query_next(&row))
        return (struct agreement){0};
    return (struct agreement){(uint32_t)query_number(&row, 0), (uint32_t)query_number(&row, 1),
                              (uint64_t)query_number(&row, 2)};
}

void db_put_agreement(struct db *db, const char *recipe, struct agreement agreement)
{
    SQL(db, "REPLACE INTO fleet_recipes VALUES (?, ?, ?, ?)", TEXT(recipe),
        NUMBER(agreement.revision), NUMBER(agreement.generation), NUMBER(agreement.version));
}

struct texts db_agreed_recipes(struct db *db)
{
    return SQL_TEXTS(db, "SELECT name FROM fleet_recipes");
}

struct texts db_unpublished_recipes(struct db *db)
{
    return SQL_TEXTS(db, "SELECT name FROM (SELECT name, max(revision * is_current) AS current "
                         "FROM recipes GROUP BY name) LEFT JOIN fleet_recipes USING (name) "
                         "WHERE current != coalesce(revision, 0)");
}

void db_add_fleet_job(struct db *db, const char *id)
{
    SQL(db, "INSERT INTO fleet_jobs VALUES (?)", TEXT(id));
}

void db_drop_fleet_job(struct db *db, const char *id)
{
    SQL(db, "DELETE FROM fleet_jobs WHERE id = ?", TEXT(id));
}

struct texts db_fleet_jobs(struct db *db)
{
    return SQL_TEXTS(db, "SELECT id FROM fleet_jobs");
}

void db_count_recent_units(struct db *db, uint32_t most, uint32_t *passed, uint32_t *failed)
{
    QUERY(row, db,
          "SELECT total(state = 'PASSED'), total(state != 'PASSED') FROM (SELECT units.state FROM "
          "units CROSS JOIN jobs ON jobs.seq = job WHERE NOT dry_run AND "
          "+units.state NOT IN ('QUEUED', 'RUNNING') ORDER BY units.seq DESC LIMIT ?)",
          NUMBER(most));

    if (!query_next(&row))
        return;
    *passed = (uint32_t)query_number(&row, 0);
    *failed = (uint32_t)query_number(&row, 1);
}
