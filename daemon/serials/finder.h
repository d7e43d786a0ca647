/* Which of the ledger's records do the bytes at a place hold? One may be the start of another. */
#pragma once

#include "parts/part.h"
#include "store/store.h"

struct sighting {
    const char *place; /* as in the ledger */
    const uint8_t *bytes;
    uint32_t length;
    const struct fg_ranges *secret; /* in the array, else NULL: a key is no part of a number */
    const char *unique_id; /* NULL, or a chip whose own record stands whatever follows it */
};

/*
 * Gives the lines of the longest record that the bytes start with, and returns its length. Returns
 * 0 if there is none, or if its number runs on: SN1234 is not SN1.
 */
uint32_t finder_find(struct db *db, const struct sighting *seen,
                     struct list_serials_response *lines);

/* Was the line written to this part, perhaps while it was known only by its SFDP? */
bool finder_is_of_part(const struct serial *line, const struct fg_part *part);
