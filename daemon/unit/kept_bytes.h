/* Bytes that a write must erase and put back: on disk from before the erase until they are back. */
#pragma once

#include "flash/write.h"
#include "store/files.h"

/* A unit's write. It also restores what earlier writes to this chip left out, and counts that. */
bool kept_write(struct store *store, const struct unit *unit, struct fg_chip *chip,
                const struct fg_target *target, struct fg_write_report *report, uint32_t *restored,
                struct fg_error *error);

/* How many bytes the next write to the unit's chip would have to restore, at most. */
bool kept_count(struct store *store, const struct unit *unit, uint32_t *count,
                struct fg_error *error);

/* Puts those of them that fall into `range` over what was read there. */
bool kept_overlay(struct store *store, const struct unit *unit, struct fg_range range,
                  uint8_t *bytes, struct fg_error *error);

/* For a unit that has ended: names the bytes that it leaves behind, if any. */
void kept_explain(struct db *db, struct unit *unit);

/* Writes Intel HEX. */
bool kept_export(struct store *store, const char *id, struct temp_file *out,
                 struct fg_error *error);
