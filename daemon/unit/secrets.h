/*
 * The bytes that providers give. They live in memory alone, so the store knows only where they lie:
 * on a chip that has a factory ID, or else on any chip of its part.
 */
#pragma once

#include "flash/target.h"
#include "parts/chip.h"
#include "store/store.h"

/* The pieces of one answer, by address. */
struct secret_pieces {
    struct fg_segment *items;
    size_t count;
};

void secret_pieces_wipe(struct secret_pieces *pieces);

/* Tells the chip where its secrets lie. */
bool secrets_recall(struct store *store, const struct unit *unit, struct fg_chip *chip,
                    struct fg_error *error);
/* The same for more, which go on disk first. */
bool secrets_add(struct store *store, const struct unit *unit, struct fg_chip *chip,
                 const struct fg_ranges *ranges, struct fg_error *error);

/* From the chip, without the blank bytes at the end of each range. */
bool secrets_read(struct fg_chip *chip, struct secret_pieces *pieces, struct fg_error *error);

/* A chip that has no factory ID is taken to stay in its socket. */
void secrets_set_lost(struct db *db, const struct unit *unit, const struct fg_ranges *ranges,
                      bool is_lost);
struct fg_ranges secrets_lost(struct db *db, const struct unit *unit);
/* The chip has been given this target on purpose, so a range that it covers is no longer missed. */
bool secrets_replace(struct store *store, const struct unit *unit, const struct fg_chip *chip,
                     const struct fg_target *target, struct fg_error *error);
/* Warns of those, on a unit that has ended. */
void secrets_explain(struct db *db, struct unit *unit);

/* Blots out each longer run of the text that the pieces have too. */
void secrets_mask(const struct secret_pieces *pieces, char *text);
/* What earlier calls on this thread have left on its stack. */
void secrets_wipe_stack(void);
