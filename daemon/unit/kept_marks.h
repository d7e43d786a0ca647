/*
 * Where clones may share a factory ID, kept bytes go back only to a chip that still holds some
 * pages which the write left alone.
 */
#pragma once

#include "parts/chip.h"
#include "store/kept.h"

/* Reads such pages, for a write that puts `doubts` at stake. The caller frees the items. */
bool kept_marks_read(struct store *store, struct fg_chip *chip, const struct fg_doubts *doubts,
                     struct kept_marks *marks, struct fg_error *error);
/* What a write is about to change can no longer tell, for its own entry or an earlier one. */
void kept_marks_drop(struct db *db, const struct unit *unit, const struct fg_doubts *doubts);

/* When a unit meets its chip: takes the ID off each entry that is of another chip, and warns. */
bool kept_marks_check(struct store *store, struct unit *unit, struct fg_chip *chip,
                      struct fg_error *error);
