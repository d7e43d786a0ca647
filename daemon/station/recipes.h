/* Recipes: steps that have passed intake once, kept under a name. */
#pragma once

#include "unit/supplies.h"

#define MAX_RECIPE_IMAGES 64

enum recipe_origin {
    RECIPE_FROM_REQUEST,
    RECIPE_FROM_FILE,  /* its pools may come later */
    RECIPE_FROM_FLEET, /* nor need it fit its part: every station must hold the same revision */
};

/*
 * Checks the request, and turns it into the current revision: a new one, if anything differs. Its
 * number is at least the one that it comes with. A `base_revision` must be the current one.
 */
bool recipes_save(const struct supplies *supplies, struct recipe *recipe, enum recipe_origin origin,
                  struct fg_error *error);
/* Revision 0 is the current one. */
bool recipes_get(struct db *db, const char *name, uint32_t revision, struct recipe *recipe,
                 struct fg_error *error);
/* Refuses while an open lot uses it. Its revisions are withdrawn: they can only be read. */
bool recipes_delete(struct store *store, const char *name, struct fg_error *error);

/* Refuses a revision that is withdrawn. */
bool recipes_check_revision(struct db *db, const char *name, uint32_t revision,
                            struct fg_error *error);
/* The same for a job that another station filled, where the number may stand for other steps. */
bool recipes_check_offered(struct store *store, const struct job *job, struct fg_error *error);

/* Gives a job that names a recipe that revision's number, part, steps, images and summary. */
bool recipes_fill_job(struct db *db, struct job *job, struct fg_error *error);

/* The recipe as it would be asked for, borrowed: without the fields that a station sets. */
struct recipe recipe_as_request(const struct recipe *recipe);
/* In all that such a request holds. */
bool recipes_are_alike(const struct recipe *one, const struct recipe *other);
