#include "unit/secrets.h"

#include "socket/plain_text.h"
#include "store/secrets.h"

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

static const char *owner_of(const struct unit *unit)
{
    return text_or(unit->unique_id, unit->part);
}

bool secrets_recall(struct store *store, const struct unit *unit, struct fg_chip *chip,
                    struct fg_error *error)
{
    READING(db, store);

    chip->secret = db_secret_ranges(db, owner_of(unit), false);
    return db_check(db, error);
}

bool secrets_add(struct store *store, const struct unit *unit, struct fg_chip *chip,
                 const struct fg_ranges *ranges, struct fg_error *error)
{
    if (fg_ranges_cover_all(&chip->secret, ranges))
        return true;
    WRITING(db, store);
    FG_RANGES_EACH(range, ranges)
        db_add_secret(db, owner_of(unit), *range);
    chip->secret = db_secret_ranges(db, owner_of(unit), false);
    return db_commit(db, error);
}

void secrets_set_lost(struct db *db, const struct unit *unit, const struct fg_ranges *ranges,
                      bool is_lost)
{
    FG_RANGES_EACH(range, ranges)
        db_set_secret_lost(db, unit->unique_id, *range, is_lost);
}

struct fg_ranges secrets_lost(struct db *db, const struct unit *unit)
{
    return db_secret_ranges(db, unit->unique_id, true);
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
