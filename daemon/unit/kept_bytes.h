/* Bytes that a write must erase and put back: on disk from before the erase until they are back. */
#pragma once

#include "flash/write.h"
#include "store/files.h"
#include "store/kept.h"
#include "unit/doubts.h"

/* A target with kept bytes in its gaps. */
struct kept_target {
    struct pieces pieces;
    struct fg_segment *segments;
    struct fg_target target;
    uint32_t restored_bytes;
};

/* Adds what earlier writes to the unit's chip left out. Free the result either way. */
bool kept_target_load(struct store *store, const struct unit *unit, const struct fg_target *target,
                      struct kept_target *merged, struct fg_error *error);
void kept_target_free(struct kept_target *merged);

/* A unit's write. One commit takes the bytes that it keeps, and the blocks that it will change. */
bool kept_write(struct doubt_record *doubts, const struct unit *unit, struct fg_chip *chip,
                const struct kept_target *merged, struct fg_write_report *report,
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
