#include "chips/kept_bytes.h"

#include "common/times.h"
#include "flash/read.h"
#include "image/image.h"

/* So much is held in memory between two commits. */
#define BATCH_PIECES 64

struct journal {
    struct memory *memory;
    struct fg_chip *chip;
    struct kept_bytes entry;
    struct pieces batch;
    bool is_on_disk;
};

void kept_target_free(struct kept_target *merged)
{
    pieces_free(&merged->pieces);
    free(merged->segments);
}

static char *id_of(const struct unit *unit)
{
    return xprintf("%s-%s", unit->job, unit->socket);
}

static bool load(struct store *store, const struct texts *ids, const struct fg_target *target,
                 struct kept_target *merged, struct fg_error *error)
{
    READING(db, store);
    FG_AUTO_FREE struct fg_segment *kept = NULL;

    if (ids->count)
        db_get_pieces(db, ids, &merged->pieces);
    kept = xcalloc(merged->pieces.count, sizeof(*kept));
    LIST_EACH(piece, &merged->pieces)
        kept[piece - merged->pieces.items] =
            (struct fg_segment){piece->start, piece->length, piece->bytes};
    merged->segments = xcalloc(merged->pieces.count + 2 * target->count, sizeof(*kept));
    merged->target =
        fg_target_merge(&(struct fg_target){kept, merged->pieces.count}, target, merged->segments);
    merged->restored_bytes = fg_target_bytes(&merged->target) - fg_target_bytes(target);
    return db_check(db, error);
}

bool kept_target_load(const struct memory *memory, const struct fg_target *target,
                      struct kept_target *merged, struct fg_error *error)
{
    return load(memory->seen->store, &memory->own.kept, target, merged, error);
}

static bool commit(void *context, const struct fg_doubts *doubts, struct fg_error *error)
{
    struct journal *journal = context;
    struct memory *memory = journal->memory;
    const bool has_bytes = journal->batch.count;

    if (!memory_prepare(memory, has_bytes, error))
        return false;
    LIST_EACH(piece, &journal->batch)
        if (piece->bytes && fg_bytes_are(piece->bytes, piece->length, 0xFF))
            free(FG_STEAL(piece->bytes));
    WRITING(db, memory->seen->store);
    if (has_bytes)
        db_put_kept(db, &journal->entry, &journal->batch);
    if (has_bytes && !texts_have(&memory->own.kept, journal->entry.id))
        texts_add(&memory->own.kept, journal->entry.id);
    pieces_free(&journal->batch);
    if (!memory_commit(memory, db, doubts, error))
        return fg_fail_in(error, has_bytes ? "saving the bytes that the erase would take"
                                           : "noting the blocks that the write would change");
    journal->is_on_disk |= has_bytes;
    return true;
}

static void plan(void *context, struct fg_range extent)
{
    *LIST_ADD(&((struct journal *)context)->memory->plan.extents) = extent;
}

static bool add_piece(struct journal *journal, uint32_t address, const uint8_t *bytes,
                      uint32_t length, struct fg_error *error)
{
    struct pieces *batch = &journal->batch;
    struct piece *piece = batch->count ? &batch->items[batch->count - 1] : NULL;

    if (!piece || piece->start + piece->length != address ||
        piece->length + length > MAX_PIECE_BYTES) {
        if (batch->count == BATCH_PIECES &&
            !fg_chip_commit(journal->chip, &journal->chip->doubts, error))
            return false;
        piece = LIST_ADD(batch);
        piece->start = address;
    }
    piece->bytes = xrealloc(piece->bytes, piece->length + length);
    memcpy(piece->bytes + piece->length, bytes, length);
    piece->length += length;
    journal->entry.size += length;
    return true;
}

/* Secret bytes are held in memory alone. */
static bool add(void *context, uint32_t address, const uint8_t *bytes, uint32_t length,
                struct fg_error *error)
{
    struct journal *journal = context;
    uint32_t done = 0;

    FG_RANGES_EACH(range, &journal->chip->secret) {
        const uint32_t from = FG_MAX(range->start, address) - address;
        const uint32_t to = FG_MIN(fg_range_end(*range), address + length) - address;

        if (!fg_range_overlaps(*range, (struct fg_range){address, length}) ||
            fg_bytes_are(bytes + from, to - from, 0xFF))
            continue;
        if (from > done && !add_piece(journal, address + done, bytes + done, from - done, error))
            return false;
        fg_ranges_add(&journal->memory->lost_secrets, *range);
        done = to;
    }
    return done == length || add_piece(journal, address + done, bytes + done, length - done, error);
}

/* After a failure. An entry that stayed for nothing could undo a change made elsewhere. */
static bool are_on_chip(struct journal *journal, enum fg_reason reason)
{
    struct fg_chip *chip = journal->chip;
    const struct fg_observer observer = TAKE(chip->observer);
    struct fg_error ignored;
    AUTO_KEPT_TARGET(own);
    /* After a fault on a chip without a factory ID, another one may have taken its place. */
    bool is_same = (journal->entry.unique_id || state_of_reason(reason) != STATE_FAILED) &&
                   fg_chip_answers(chip) &&
                   load(journal->memory->seen->store, &(struct texts){&journal->entry.id, 1},
                        &(struct fg_target){0}, &own, &ignored) &&
                   fg_verify(chip, &own.target, NULL, &ignored);

    chip->observer = observer;
    return is_same;
}

/* The last `count` of the chip's entries. */
static bool forget(struct memory *memory, size_t count, struct fg_error *error)
{
    struct texts *ids = &memory->own.kept;
    WRITING(db, memory->seen->store);

    while (count--) {
        FG_AUTO_FREE char *id = ids->items[--ids->count];

        db_delete_kept(db, id);
    }
    return db_commit(db, error);
}

/* Bytes that the station was unsure of, and that the user has now written back. */
static bool adopt_written(struct memory *memory, struct fg_error *error)
{
    struct kept_state state = {0};
    const bool ok = kept_examine(memory->seen, &memory->unsure_kept, true, &state, error);

    LIST_EACH(id, &state.ids)
        if (ok && state.is_intact)
            texts_add(&memory->own.kept, *id);
    texts_free(&state.ids);
    return ok;
}

bool kept_write(struct memory *memory, const struct kept_target *merged,
                struct fg_write_report *report, struct fg_error *error)
{
    const struct unit *unit = memory->seen->unit;
    struct fg_chip *chip = memory->seen->chip;
    FG_AUTO_FREE char *id = id_of(unit);
    struct journal journal = {
        memory, chip, {id, unit->job, unit->socket, unit->part, unit->unique_id, 0, wall_ms()}};
    const struct fg_ranges lost_before = memory->lost_secrets;
    const struct fg_journal outer = chip->journal;
    struct fg_error later;
    bool ok;

    memory_heed_for_write(memory, &merged->target);
    memory->plan.target = &merged->target;
    memory->own.is_past_erase = false;
    chip->journal = (struct fg_journal){add, commit, &journal, plan};
    ok = fg_write(chip, &merged->target, report, error);
    chip->journal = outer;
    memory->plan.extents.count = 0;
    pieces_free(&journal.batch);
    if (ok)
        memory->lost_secrets = lost_before;
    memory_after_write(memory, &merged->target, ok);
    if (ok)
        return adopt_written(memory, error) &&
               (!memory->own.kept.count || forget(memory, memory->own.kept.count, error));
    memory->own.is_past_erase = !report->is_in_erase && !merged->pieces.count;
    if (journal.is_on_disk && are_on_chip(&journal, error->reason))
        forget(memory, 1, &later);
    if (merged->restored_bytes)
        fg_error_append(error, ". It was also restoring an earlier write's kept bytes");
    return false;
}

bool kept_overlay(const struct memory *memory, struct mark *mark, struct fg_error *error)
{
    AUTO_KEPT_TARGET(kept);
    bool ok =
        !memory->own.kept.count || kept_target_load(memory, &(struct fg_target){0}, &kept, error);

    fg_target_overlay(&kept.target, mark->range.start, mark->bytes, mark->range.length);
    return ok;
}

bool kept_overlay_places(const struct memory *memory, struct fg_error *error)
{
    LIST_EACH(place, &memory->seen->places) {
        if (!kept_overlay(memory, &place->now, error))
            return false;
        place->foreseen = place->now;
    }
    return true;
}

/* An erase only raises bits, and a program that was cut short has left some of them high. */
static bool examine_piece(struct fg_chip *chip, const struct piece *piece, struct kept_state *state,
                          struct fg_error *error)
{
    uint8_t actual[MAX_PIECE_BYTES];
    bool is_whole = true;

    if (!fg_read_bytes(chip, (struct fg_range){piece->start, piece->length}, actual, error)) {
        state->is_intact = false;
        state->is_torn = true;
        return error->reason == FG_UNSTEADY_READ;
    }
    for (uint32_t i = 0; i < piece->length; i++) {
        const uint8_t kept = piece->bytes ? piece->bytes[i] : 0xFF;

        is_whole &= actual[i] == kept;
        state->has_other_data |= (actual[i] & kept) != kept;
    }
    state->is_intact &= is_whole;
    /* Any chip may be blank there. */
    state->is_torn |= !is_whole && !fg_bytes_are(actual, piece->length, 0xFF);
    return true;
}

static struct texts existing(struct store *store, const struct texts *ids)
{
    READING(db, store);
    struct texts found = {0};

    LIST_EACH(id, ids) {
        AUTO(kept_bytes, entry);

        if (db_get_kept(db, *id, &entry))
            texts_add(&found, *id);
    }
    return found;
}

bool kept_examine(const struct evidence *seen, const struct texts *ids, bool reads,
                  struct kept_state *state, struct fg_error *error)
{
    AUTO_KEPT_TARGET(kept);

    if (!ids->count)
        return true;
    state->ids = existing(seen->store, ids);
    if (!load(seen->store, &state->ids, &(struct fg_target){0}, &kept, error))
        return false;
    state->ranges = fg_target_ranges(&kept.target);
    state->is_intact = reads;
    LIST_EACH(piece, &kept.pieces)
        if (reads && !state->has_other_data && !examine_piece(seen->chip, piece, state, error))
            return false;
    state->is_torn &= !state->has_other_data;
    return true;
}

void kept_explain(struct db *db, struct unit *unit)
{
    FG_AUTO_FREE char *id = id_of(unit);
    AUTO(kept_bytes, kept);

    if (!unit->error || unit->kept_bytes || !db_get_kept(db, id, &kept))
        return;
    text_replace(&unit->error->message,
                 xprintf("%s. The bytes beside the image may be erased: %s%s", unit->error->message,
                         !unit->unique_id || unit->id_may_be_shared
                             ? "unless the next write knows the chip again and restores them, get "
                               "them with `flashgang kept get`, under the ID "
                             : "this chip's next write restores them. Their ID is ",
                         id));
    unit->kept_bytes = FG_STEAL(id);
}

/* A file has no shorthand for erased bytes, so those segments borrow them from `erased`. */
static void spell_out_erased(struct kept_target *merged, uint8_t *erased)
{
    memset(erased, 0xFF, MAX_PIECE_BYTES);
    for (size_t i = 0; i < merged->target.count; i++)
        if (!merged->segments[i].data)
            merged->segments[i].data = erased;
}

bool kept_export(struct store *store, const char *id, struct temp_file *out, struct fg_error *error)
{
    FG_AUTO_FREE uint8_t *erased = xcalloc(MAX_PIECE_BYTES, 1);
    FG_AUTO_FCLOSE FILE *file = NULL;
    AUTO_KEPT_TARGET(merger);

    if (!load(store, &(struct texts){(char **)&id, id != NULL}, &(struct fg_target){0}, &merger,
              error))
        return false;
    if (!merger.target.count)
        return fg_fail(error, FG_NOT_FOUND, "there are no kept bytes \"%.80s\"", text_or(id, ""));
    spell_out_erased(&merger, erased);
    return temp_file_open(store, out, error) &&
           ((file = fdopen(dup(out->fd), "wb")) || fg_fail_memory(error)) &&
           fg_image_save(&(struct fg_image){merger.segments, merger.target.count}, FG_FORMAT_HEX, 0,
                         file, error);
}
