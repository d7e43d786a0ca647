#include "unit/kept_bytes.h"

#include "common/times.h"
#include "flash/read.h"
#include "image/image.h"
#include "store/kept.h"

/* So much is held in memory between two commits. */
#define BATCH_PIECES 64

struct journal {
    struct store *store;
    struct fg_chip *chip;
    struct kept_bytes entry;
    struct pieces batch;
    bool is_on_disk;
};

/* A target with kept bytes in its gaps. */
struct merger {
    struct pieces pieces;
    LIST_OF(struct fg_segment) segments;
    struct fg_target target;
};

static void merger_free(struct merger *merger)
{
    pieces_free(&merger->pieces);
    free(merger->segments.items);
}

#define AUTO_MERGER(name) __attribute__((cleanup(merger_free))) struct merger name = {0}

static char *id_of(const struct unit *unit)
{
    return xprintf("%s-%s", unit->job, unit->socket);
}

/* Pieces are sorted, and may overlap each other and the target. */
static void merge(struct merger *merger, const struct fg_target *target)
{
    static const uint8_t blank[MAX_PIECE_BYTES] = {[0 ... MAX_PIECE_BYTES - 1] = 0xFF};
    size_t next = 0;
    uint32_t at = 0;

    LIST_EACH(piece, &merger->pieces) {
        const uint32_t end = piece->start + piece->length;

        for (at = FG_MAX(at, piece->start); at < end;) {
            const uint32_t stop = next < target->count ? target->segments[next].start : end;
            struct fg_segment *segment = LIST_ADD(&merger->segments);

            *segment = stop <= at ? target->segments[next++]
                                  : (struct fg_segment){at, FG_MIN(stop, end) - at,
                                                        (piece->bytes ? piece->bytes : blank) +
                                                            (at - piece->start)};
            at = FG_MAX(at, segment->start + segment->length);
        }
    }
    while (merger->pieces.count && next < target->count)
        *LIST_ADD(&merger->segments) = target->segments[next++];
    merger->target = merger->pieces.count
                         ? (struct fg_target){merger->segments.items, merger->segments.count}
                         : *target;
}

static bool load(struct store *store, const char *id, const char *unique_id,
                 const struct fg_target *target, struct merger *merger, struct fg_error *error)
{
    READING(db, store);

    db_get_pieces(db, id, unique_id, &merger->pieces);
    merge(merger, target);
    return db_check(db, error);
}

static bool commit(void *context, struct fg_error *error)
{
    struct journal *journal = context;

    if (!journal->batch.count)
        return true;
    LIST_EACH(piece, &journal->batch)
        if (piece->bytes && fg_bytes_are(piece->bytes, piece->length, 0xFF))
            free(FG_STEAL(piece->bytes));
    WRITING(db, journal->store);
    db_put_kept(db, &journal->entry, &journal->batch);
    pieces_free(&journal->batch);
    if (!db_commit(db, error))
        return fg_fail_in(error, "saving the bytes that the erase would take");
    journal->is_on_disk = true;
    return true;
}

static bool add(void *context, uint32_t address, const uint8_t *bytes, uint32_t length,
                struct fg_error *error)
{
    struct journal *journal = context;
    struct pieces *batch = &journal->batch;
    struct piece *piece = batch->count ? &batch->items[batch->count - 1] : NULL;

    if (!piece || piece->start + piece->length != address ||
        piece->length + length > MAX_PIECE_BYTES) {
        if (batch->count == BATCH_PIECES &&
            !(fg_chip_confirm(journal->chip, error) && commit(journal, error)))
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

static bool forget(struct store *store, const char *id, const char *unique_id,
                   struct fg_error *error)
{
    WRITING(db, store);

    db_delete_kept(db, id, unique_id);
    return db_commit(db, error);
}

bool kept_write(struct store *store, const struct unit *unit, struct fg_chip *chip,
                const struct fg_target *target, struct fg_write_report *report, uint32_t *restored,
                struct fg_error *error)
{
    FG_AUTO_FREE char *id = id_of(unit);
    struct journal journal = {
        store, chip, {id, unit->job, unit->socket, unit->part, unit->unique_id, 0, wall_ms()}};
    struct fg_error later;
    AUTO_MERGER(merger);
    bool ok;

    if (!load(store, NULL, unit->unique_id, target, &merger, error))
        return false;
    *restored = fg_target_bytes(&merger.target) - fg_target_bytes(target);
    chip->journal = (struct fg_journal){add, commit, &journal};
    ok = fg_write(chip, &merger.target, report, error);
    chip->journal = (struct fg_journal){0};
    pieces_free(&journal.batch);
    if (ok)
        return !(journal.is_on_disk || merger.pieces.count) ||
               forget(store, id, unit->unique_id, error);
    if (journal.is_on_disk && are_on_chip(&journal, error->reason))
        forget(store, id, NULL, &later);
    if (*restored)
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

bool kept_export(struct store *store, const char *id, struct temp_file *out, struct fg_error *error)
{
    FG_AUTO_FCLOSE FILE *file = NULL;
    AUTO_MERGER(merger);

    if (!load(store, id, NULL, &(struct fg_target){0}, &merger, error))
        return false;
    if (!merger.segments.count)
        return fg_fail(error, FG_NOT_FOUND, "there are no kept bytes \"%.80s\"", text_or(id, ""));
    return temp_file_open(store, out, error) &&
           ((file = fdopen(dup(out->fd), "wb")) || fg_fail_memory(error)) &&
           fg_image_save(&(struct fg_image){merger.segments.items, merger.segments.count},
                         FG_FORMAT_HEX, 0, file, error);
}
