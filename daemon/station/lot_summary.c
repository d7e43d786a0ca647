#include "station/lot_summary.h"

#include "station/lot_figures.h"
#include "station/lot_serials.h"
#include "store/images.h"
#include "store/jobs.h"
#include "store/lots.h"
#include "store/recipes.h"

/* The store is let go between pieces, so that a large lot holds up no other search. */
#define PIECE_UNITS 100

/* The serials of the good chips, by their position among a chip's. */
struct series {
    struct texts *items;
    size_t count;
};

static void series_free(struct series *series)
{
    LIST_EACH(serials, series)
        texts_free(serials);
    free(series->items);
}

static void add_unit(struct lot_summary *summary, struct series *series, const struct unit *unit)
{
    if (unit->operator_ && !texts_have(&summary->operators, unit->operator_))
        texts_add(&summary->operators, unit->operator_);
    summary->simulated |= unit->simulated;
    if (unit->state != STATE_PASSED || unit->repeat || unit->revoked)
        return;
    for (size_t i = 0; i < unit->serials.count; i++) {
        if (i == series->count)
            *LIST_ADD(series) = (struct texts){0};
        texts_add(&series->items[i], unit->serials.items[i]);
    }
}

static bool read_piece(struct store *store, const char *name, uint64_t after,
                       struct list_units_response *piece, struct fg_error *error)
{
    SEARCHING(db, store);

    list_units_response_clear(piece);
    db_units_of_lot(db, name, after, PIECE_UNITS, piece);
    return db_check(db, error);
}

static bool read_head(struct store *store, const char *name, struct lot_summary *summary,
                      struct fg_error *error)
{
    READING(db, store);

    summary->lot = NEW(lot);
    summary->recipe = NEW(recipe);
    if (!db_found(db, db_get_lot(db, name, summary->lot), "lot", name, error))
        return false;
    lot_figures_update(summary->lot);
    db_get_recipe(db, summary->lot->recipe, summary->lot->recipe_revision, summary->recipe);
    LIST_EACH(id, &summary->recipe->images) {
        struct image *image = LIST_ADD(&summary->images);

        if (!db_get_image(db, *id, image))
            image->id = xstrdup(*id);
    }
    return db_check(db, error);
}

bool lot_summary_make(struct store *store, const char *name, struct lot_summary *summary,
                      struct fg_error *error)
{
    __attribute__((cleanup(series_free))) struct series series = {0};
    AUTO(list_units_response, piece);
    uint64_t after = 0;

    if (!read_head(store, name, summary, error))
        return false;
    do {
        if (!read_piece(store, name, after, &piece, error))
            return false;
        LIST_EACH(unit, &piece.units) {
            add_unit(summary, &series, unit);
            after = unit->number;
        }
    } while (piece.units.count);
    for (uint32_t i = 0; i < series.count; i++)
        lot_serials_add_ranges(summary, i, &series.items[i]);
    return true;
}
