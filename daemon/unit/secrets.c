#include "unit/secrets.h"

#include "flash/read.h"
#include "socket/plain_text.h"
#include "store/secrets.h"
#include "store/shared_ids.h"

#define MASKED_RUN 12
#define WIPED_STACK (160 * FG_KIB)

void secret_pieces_wipe(struct secret_pieces *pieces)
{
    LIST_EACH(piece, pieces) {
        explicit_bzero((void *)piece->data, piece->length);
        free((void *)piece->data);
    }
    free(pieces->items);
    *pieces = (struct secret_pieces){0};
}

static const char *owner_of(struct db *db, const struct unit *unit)
{
    return text_or(db_id_of(db, unit), unit->part);
}

bool secrets_recall(struct store *store, const struct unit *unit, struct fg_chip *chip,
                    struct fg_error *error)
{
    READING(db, store);

    chip->secret = db_secret_ranges(db, owner_of(db, unit), false);
    return db_check(db, error);
}

bool secrets_add(struct store *store, const struct unit *unit, struct fg_chip *chip,
                 const struct fg_ranges *ranges, struct fg_error *error)
{
    if (fg_ranges_cover_all(&chip->secret, ranges))
        return true;
    WRITING(db, store);
    FG_RANGES_EACH(range, ranges)
        db_add_secret(db, owner_of(db, unit), *range);
    chip->secret = db_secret_ranges(db, owner_of(db, unit), false);
    return db_commit(db, error);
}

bool secrets_read(struct fg_chip *chip, struct secret_pieces *pieces, struct fg_error *error)
{
    FG_RANGES_EACH(range, &chip->secret) {
        uint8_t *bytes = xcalloc(range->length, 1);
        struct fg_segment *piece = LIST_ADD(pieces);

        *piece = (struct fg_segment){range->start, range->length, bytes};
        if (!fg_read_bytes(chip, *range, bytes, error))
            return false;
        while (piece->length && bytes[piece->length - 1] == 0xFF)
            piece->length--;
    }
    return true;
}

void secrets_set_lost(struct db *db, const struct unit *unit, const struct fg_ranges *ranges,
                      bool is_lost)
{
    FG_AUTO_FREE char *chip = db_chip_key(db, unit);

    FG_RANGES_EACH(range, ranges) {
        if (is_lost && !db_id_of(db, unit))
            db_add_secret(db, chip, *range);
        db_set_secret_lost(db, chip, *range, is_lost);
    }
}

struct fg_ranges secrets_lost(struct db *db, const struct unit *unit)
{
    FG_AUTO_FREE char *chip = db_chip_key(db, unit);

    return db_secret_ranges(db, chip, true);
}

static bool covers(const struct fg_target *target, struct fg_range range)
{
    uint32_t next = range.start;

    for (const struct fg_segment *at = target->segments; at < target->segments + target->count;
         at++)
        if (at->start <= next)
            next = FG_MAX(next, at->start + at->length);
    return next >= fg_range_end(range);
}

bool secrets_replace(struct store *store, const struct unit *unit, const struct fg_chip *chip,
                     const struct fg_target *target, struct fg_error *error)
{
    struct fg_ranges covered = {0};

    FG_RANGES_EACH(range, &chip->secret)
        if (covers(target, *range))
            fg_ranges_add(&covered, *range);
    if (!covered.count)
        return true;
    WRITING_UNSYNCED(db, store);
    secrets_set_lost(db, unit, &covered, false);
    return db_commit(db, error);
}

void secrets_explain(struct db *db, struct unit *unit)
{
    const struct fg_ranges lost = secrets_lost(db, unit);

    if (lost.count)
        *LIST_ADD(&unit->warnings) = xprintf(
            "a write that was cut off may have erased the provisioned bytes in %s: provision "
            "the chip again",
            fg_ranges_format(&lost).text);
}

static bool pieces_have(const struct secret_pieces *pieces, const char *run)
{
    LIST_EACH(piece, pieces)
        if (memmem(piece->data, piece->length, run, MASKED_RUN))
            return true;
    return false;
}

void secrets_mask(const struct secret_pieces *pieces, char *text)
{
    const size_t length = strlen(text);
    size_t end = 0;

    for (size_t at = 0; at < length; at++) {
        const size_t next = utf8_start(text, at + 1);

        if (at + MASKED_RUN <= length && pieces_have(pieces, text + at))
            end = at + MASKED_RUN;
        if (at < end)
            memset(text + at, '*', next - at);
        at = next - 1;
    }
}

__attribute__((noinline)) void secrets_wipe_stack(void)
{
    uint8_t below[WIPED_STACK];

    explicit_bzero(below, sizeof(below));
}
