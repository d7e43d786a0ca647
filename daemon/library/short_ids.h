/* The start of an image's ID, as lists print it, in place of the whole. */
#pragma once

#include "store/store.h"

/* Completes `*id`, which may be NULL. One that no image has stays, to be refused where it is used.
 */
bool image_id_complete(struct store *store, char **id, struct fg_error *error);
/* The same for every ID in a job or a recipe. */
bool image_ids_complete(struct store *store, struct step *steps, size_t count, char **fmap_file,
                        struct fg_error *error);
