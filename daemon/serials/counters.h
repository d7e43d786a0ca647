/* Walking a counter past the numbers whose serials are in the ledger, or in a gap. */
#pragma once

#include "serials/gaps.h"

/* Stands in for the lot where a serial is only shown or checked. */
#define ANY_LOT "00"

/* `most` gets the highest number that the format's width holds. */
bool counter_render(const struct serial_pool *counter, uint64_t number, const char *lot,
                    struct serial *line, uint64_t *most, struct fg_error *error);

/*
 * Finds the free number that comes after `skip` others, from `*number` to `end`. It leaves
 * `*number` past `end` if there is none.
 */
bool counter_find(struct db *db, const struct serial_pool *counter, const char *lot, uint64_t end,
                  uint32_t *skip, uint64_t *number, struct serial *line, struct fg_error *error);

/*
 * Notes the long runs of used numbers that the pool's next draws will meet, so that those need not
 * walk them while others wait. Call it outside any transaction. A failure is left to the draw.
 */
void counter_look_ahead(struct store *store, const char *name, const char *lot);
/* The same for each pool of a step. */
void counters_look_ahead(struct store *store, const struct serialize_step *step, const char *lot);

/* The text for {lot}, of a job or a unit. A recipe's dry run comes before its lot, and takes "00".
 */
#define LOT_TEXT(work, step)                                                                       \
    text_or((work)->lot, text_or((step)->lot, (work)->dry_run && (work)->recipe ? "00" : NULL))
