/* What a station still owes to its fleet. */
#pragma once

#include "store/store.h"

/* A recipe as it was last the same here and in the fleet. */
struct agreement {
    uint32_t revision;   /* this station's; 0 for a deleted recipe */
    uint32_t generation; /* the fleet's; 0 if there has been none */
    uint64_t version;    /* of its message */
};

struct agreement db_get_agreement(struct db *db, const char *recipe);
void db_put_agreement(struct db *db, const char *recipe, struct agreement agreement);
struct texts db_agreed_recipes(struct db *db);
/* The recipes that have been saved or deleted here since then. */
struct texts db_unpublished_recipes(struct db *db);

/* The jobs that were taken from the fleet, until it has their ends. */
void db_add_fleet_job(struct db *db, const char *id);
void db_drop_fleet_job(struct db *db, const char *id);
struct texts db_fleet_jobs(struct db *db);

void db_count_recent_units(struct db *db, uint32_t most, uint32_t *passed, uint32_t *failed);
