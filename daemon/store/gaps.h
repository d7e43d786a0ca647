/* What pools step over, beside the ledger itself. */
#pragma once

#include "store/store.h"

/*
 * A gap is what a resume passed over: serials that may be on chips, though the ledger lacks them.
 * A counter's gap is a copy of the counter, from `next` to `end`. One that `is_held` was left by a
 * counter that was deleted before its resume, and nobody has said yet where it ends.
 */
void db_add_gap(struct db *db, const struct serial_pool *gap);
void db_list_gaps(struct db *db, bool is_held, struct list_serial_pools_response *list);
void db_delete_gap(struct db *db, const struct serial_pool *gap);
/* A list's gap is its values. */
void db_add_gap_value(struct db *db, const char *hex);
bool db_has_gap_value(struct db *db, const char *hex);
bool db_has_gap_values(struct db *db);

/* Visits the bytes of every ledger line and gap value that start so. */
void db_each_used(struct db *db, const char *prefix, void (*visit)(void *context, const char *hex),
                  void *context);

/* A run is a long stretch of a series in which no number is free, noted to be passed at once. */
void db_add_run(struct db *db, const char *series, uint64_t first, uint64_t last);
/* The last number of the run that has this one, or else the number itself. */
uint64_t db_run_end(struct db *db, const char *series, uint64_t number);
