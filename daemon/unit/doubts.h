/* A chip's doubts on disk: under its factory ID, or else under its part and its socket. */
#pragma once

#include "parts/chip.h"
#include "store/store.h"

struct doubt_record {
    struct store *store;
    const struct unit *unit;
    struct fg_doubts on_disk;
};

/* Gives the unit's chip its doubts, and a journal that commits them. It borrows the unit. */
bool doubts_open(struct doubt_record *record, struct store *store, const struct unit *unit,
                 struct fg_chip *chip, struct fg_error *error);

/* Adds them to a transaction, and commits that. */
bool doubts_commit(struct doubt_record *record, struct db *db, const struct fg_doubts *doubts,
                   struct fg_error *error);

/*
 * After a step. It costs no sync, since the step has committed the worst beforehand: if this is
 * lost, a block is erased once too often.
 */
void doubts_update(struct doubt_record *record, const struct fg_doubts *doubts);

/* Sets the unit's `in_doubt`, and adds to its warnings. */
void doubts_describe(const struct fg_doubts *doubts, struct unit *unit);
