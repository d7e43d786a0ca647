/* Bytes that a write must erase and put back: on disk from before the erase until they are back. */
#pragma once

#include "chips/memory.h"
#include "flash/write.h"
#include "store/files.h"
#include "store/kept.h"

/* A target with kept bytes in its gaps. */
struct kept_target {
    struct pieces pieces;
    struct fg_segment *segments;
    struct fg_target target;
    uint32_t restored_bytes;
};

#define AUTO_KEPT_TARGET(name)                                                                     \
    __attribute__((cleanup(kept_target_free))) struct kept_target name = {0}

/* Adds what earlier writes to this chip left out. Free the result either way. */
bool kept_target_load(const struct memory *memory, const struct fg_target *target,
                      struct kept_target *merged, struct fg_error *error);
void kept_target_free(struct kept_target *merged);

/* A unit's write. One commit takes the bytes that it keeps, and the blocks that it will change. */
bool kept_write(struct memory *memory, const struct kept_target *merged,
                struct fg_write_report *report, struct fg_error *error);

/* Puts those that the next write restores, and that fall into `mark`, over what was read there. */
bool kept_overlay(const struct memory *memory, struct mark *mark, struct fg_error *error);
bool kept_overlay_places(const struct memory *memory, struct fg_error *error);

struct kept_state {
    struct texts ids; /* of those entries that have not been deleted */
    struct fg_ranges ranges;
    bool is_intact;
    bool has_other_data;
    bool is_torn; /* as in struct fit */
};

/* How some entries stand on the chip, which is read only with `reads`. */
bool kept_examine(const struct evidence *seen, const struct texts *ids, bool reads,
                  struct kept_state *state, struct fg_error *error);

/* For a unit that has ended: names the bytes that it leaves behind, if any. */
void kept_explain(struct db *db, struct unit *unit);

/* Writes Intel HEX. */
bool kept_export(struct store *store, const char *id, struct temp_file *out,
                 struct fg_error *error);
