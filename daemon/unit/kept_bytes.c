#include "unit/kept_bytes.h"

#include "common/times.h"
#include "flash/read.h"
#include "image/image.h"
#include "store/shared_ids.h"
#include "unit/kept_marks.h"
#include "unit/secrets.h"

/* So much is held in memory between two commits. */
#define BATCH_PIECES 64

struct journal {
    struct store *store;
    struct doubt_record *doubts;
    struct fg_chip *chip;
    struct kept_bytes entry;
    struct pieces batch;
    bool is_on_disk;
    const struct unit *unit;
    struct fg_ranges left_out; /* the chip's secret ranges, as far as they had bytes to keep */
};

void kept_target_free(struct kept_target *merged)
{
    pieces_free(&merged->pieces);
    free(merged->segments);
}

#define AUTO_MERGER(name) __attribute__((cleanup(kept_target_free))) struct kept_target name = {0}

static char *id_of(const struct unit *unit)
{
    return xprintf("%s-%s", unit->job, unit->socket);
}

static bool load(struct store *store, const char *id, const char *unique_id,
                 const struct fg_target *target, struct kept_target *merged, struct fg_error *error)
{
    READING(db, store);
    FG_AUTO_FREE struct fg_segment *kept = NULL;

    db_get_pieces(db, id, unique_id, &merged->pieces);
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

bool kept_target_load(struct store *store, const struct unit *unit, const struct fg_target *target,
                      struct kept_target *merged, struct fg_error *error)
{
    return load(store, NULL, unit->unique_id, target, merged, error);
}

static bool has_marks(const struct journal *journal)
{
    return journal->entry.unique_id && journal->chip->part.otp.is_id_cloned;
}

static bool save(struct journal *journal, const struct fg_doubts *doubts,
                 const struct kept_marks *marks, struct fg_error *error)
{
    const bool has_bytes = journal->batch.count;

    LIST_EACH(piece, &journal->batch)
        if (piece->bytes && fg_bytes_are(piece->bytes, piece->length, 0xFF))
            free(FG_STEAL(piece->bytes));
    WRITING(db, journal->store);
    if (!db_id_of(db, journal->unit))
        journal->entry.unique_id = NULL;
    if (has_bytes)
        db_put_kept(db, &journal->entry, &journal->batch);
    db_add_kept_marks(db, journal->entry.id, marks);
    if (has_marks(journal))
        kept_marks_drop(db, journal->unit, doubts);
    pieces_free(&journal->batch);
    secrets_set_lost(db, journal->unit, &journal->left_out, true);
    if (!doubts_commit(journal->doubts, db, doubts, error))
        return fg_fail_in(error, has_bytes ? "saving the bytes that the erase would take"
                                           : "noting the blocks that the write would change");
    journal->is_on_disk |= has_bytes;
    return true;
}

static bool commit(void *context, const struct fg_doubts *doubts, struct fg_error *error)
{
    struct journal *journal = context;
    struct kept_marks marks = {0};
    const bool ok = (!journal->batch.count || !has_marks(journal) ||
                     kept_marks_read(journal->store, journal->chip, doubts, &marks, error)) &&
                    save(journal, doubts, &marks, error);

    free(marks.items);
    return ok;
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
        fg_ranges_add(&journal->left_out, *range);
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
    AUTO_MERGER(own);
    /* After a fault on a chip without a factory ID, another one may have taken its place. */
    bool is_same =
        (journal->entry.unique_id || state_of_reason(reason) != STATE_FAILED) &&
        fg_chip_answers(chip) &&
        load(journal->store, journal->entry.id, NULL, &(struct fg_target){0}, &own, &ignored) &&
        fg_verify(chip, &own.target, NULL, &ignored);

    chip->observer = observer;
    return is_same;
}

static bool keep_secrets(const struct journal *journal, const struct fg_ranges *lost_before,
                         struct fg_error *error)
{
    WRITING(db, journal->store);

    secrets_set_lost(db, journal->unit, &journal->left_out, false);
    secrets_set_lost(db, journal->unit, lost_before, true);
    return db_commit(db, error);
}

static struct fg_ranges lost_secrets(struct store *store, const struct unit *unit)
{
    READING(db, store);

    return secrets_lost(db, unit);
}

static bool forget(struct store *store, const char *id, const char *unique_id,
                   struct fg_error *error)
{
    WRITING(db, store);

    db_delete_kept(db, id, unique_id);
    return db_commit(db, error);
}

bool kept_write(struct doubt_record *doubts, const struct unit *unit, struct fg_chip *chip,
                const struct kept_target *merged, struct fg_write_report *report,
                struct fg_error *error)
{
    FG_AUTO_FREE char *id = id_of(unit);
    struct store *store = doubts->store;
    struct journal journal = {
        store,
        doubts,
        chip,
        {id, unit->job, unit->socket, unit->part, unit->unique_id, 0, wall_ms()},
        .unit = unit};
    const struct fg_ranges lost =
        chip->secret.count ? lost_secrets(store, unit) : (struct fg_ranges){0};
    const struct fg_journal outer = chip->journal;
    struct fg_error later;
    bool ok;

    chip->journal = (struct fg_journal){add, commit, &journal};
    ok = fg_write(chip, &merged->target, report, error);
    chip->journal = outer;
    pieces_free(&journal.batch);
    if (ok)
        return (!journal.left_out.count || keep_secrets(&journal, &lost, error)) &&
               (!(journal.is_on_disk || merged->pieces.count) ||
                forget(store, id, unit->unique_id, error));
    if (journal.is_on_disk && are_on_chip(&journal, error->reason))
        forget(store, id, NULL, &later);
    if (merged->restored_bytes)
        fg_error_append(error, ". It was also restoring an earlier write's kept bytes");
    return false;
}

bool kept_count(struct store *store, const struct unit *unit, uint32_t *count,
                struct fg_error *error)
{
    AUTO_MERGER(merger);
    bool ok = load(store, NULL, unit->unique_id, &(struct fg_target){0}, &merger, error);

    *count = fg_target_bytes(&merger.target);
    return ok;
}

bool kept_overlay(struct store *store, const struct unit *unit, struct fg_range range,
                  uint8_t *bytes, struct fg_error *error)
{
    AUTO_MERGER(merger);
    bool ok = load(store, NULL, unit->unique_id, &(struct fg_target){0}, &merger, error);

    fg_target_overlay(&merger.target, range.start, bytes, range.length);
    return ok;
}

void kept_explain(struct db *db, struct unit *unit)
{
    FG_AUTO_FREE char *id = id_of(unit);
    AUTO(kept_bytes, kept);

    if (!unit->error || unit->kept_bytes || !db_get_kept(db, id, &kept))
        return;
    text_replace(&unit->error->message,
                 xprintf("%s. The bytes beside the image may be erased: %s%s", unit->error->message,
                         kept.unique_id ? "this chip's next write restores them"
                                        : "get them with `flashgang kept get`, under the ID ",
                         kept.unique_id ? "" : id));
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
    AUTO_MERGER(merger);

    if (!load(store, id, NULL, &(struct fg_target){0}, &merger, error))
        return false;
    if (!merger.target.count)
        return fg_fail(error, FG_NOT_FOUND, "there are no kept bytes \"%.80s\"", text_or(id, ""));
    spell_out_erased(&merger, erased);
    return temp_file_open(store, out, error) &&
           ((file = fdopen(dup(out->fd), "wb")) || fg_fail_memory(error)) &&
           fg_image_save(&(struct fg_image){merger.segments, merger.target.count}, FG_FORMAT_HEX, 0,
                         file, error);
}
