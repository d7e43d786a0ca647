/*
 * Deletes the chunks of images that no recipe or job names. It takes no lock: a chunk is deleted by
 * its place in the stream, and only if it was old before the names were read. An upload that needs
 * such a chunk writes it anew, in another place.
 */
#include "common/log.h"
#include "common/times.h"
#include "fleet/internal.h"
#include "image/image.h"

#define PRUNING_MS 21600000 /* six hours */
#define ID_DIGITS (FG_SHA256_TEXT - 1)
#define HEX_DIGITS "0123456789abcdef"

struct chunk {
    const char *subject; /* starts with its image's ID */
    bool is_kept;
};

struct pruning {
    struct fleet *fleet;
    int64_t linked_since_ms;
    int64_t old_before_ms;
    struct texts subjects;
    LIST_OF(struct chunk) chunks; /* by ID */
    size_t deleted;
};

static void pruning_clear(struct pruning *pruning)
{
    texts_free(&pruning->subjects);
    free(pruning->chunks.items);
}

/* A NATS that has been away may have gone back, and have given the same places out again. */
static bool check_unbroken(const struct pruning *pruning, struct fg_error *error)
{
    if (pruning->fleet->station->is_stopping)
        return fg_fail(error, FG_UNAVAILABLE, "the station is stopping");
    return pruning->fleet->linked_since_ms == pruning->linked_since_ms ||
           fg_fail(error, FG_UNAVAILABLE, "the connection to NATS broke");
}

static int by_id(const void *a, const void *b)
{
    return strncmp(((const struct chunk *)a)->subject, ((const struct chunk *)b)->subject,
                   ID_DIGITS);
}

static bool list_chunks(struct pruning *pruning, struct fg_error *error)
{
    if (!link_subjects(pruning->fleet->link, SHELF_IMAGES, &pruning->subjects, error))
        return false;
    LIST_EACH(subject, &pruning->subjects)
        if (strspn(*subject, HEX_DIGITS) == ID_DIGITS)
            *LIST_ADD(&pruning->chunks) = (struct chunk){*subject};
    if (pruning->chunks.count)
        qsort(pruning->chunks.items, pruning->chunks.count, sizeof(struct chunk), by_id);
    return true;
}

static void keep_image(struct pruning *pruning, const char *id)
{
    const struct chunk key = {id};
    struct chunk *first = pruning->chunks.items;
    struct chunk *at = bsearch(&key, first, pruning->chunks.count, sizeof(key), by_id);

    if (!at || at->is_kept)
        return;
    while (at > first && by_id(at - 1, &key) == 0)
        at--;
    for (; at < first + pruning->chunks.count && by_id(at, &key) == 0; at++)
        at->is_kept = true;
}

/* An ID counts wherever it stands, so no field that names an image can be overlooked. */
static void keep_ids_in(struct pruning *pruning, const char *text)
{
    for (size_t digits; *text; text += FG_MAX(digits, 1)) {
        digits = strspn(text, HEX_DIGITS);
        if (digits == ID_DIGITS)
            keep_image(pruning, text);
    }
}

/* What replaces a message, as a state does an offer, comes later in its stream and is met there. */
static bool keep_named(struct pruning *pruning, enum shelf shelf, const char *filter,
                       struct fg_error *error)
{
    AUTO_ENTRY(entry);

    while (check_unbroken(pruning, error) &&
           link_next(pruning->fleet->link, shelf, filter, &entry, error)) {
        if (!entry.version)
            return true;
        keep_ids_in(pruning, entry.data.bytes);
    }
    return false;
}

static bool prune_chunk(struct pruning *pruning, const char *subject, struct fg_error *error)
{
    AUTO_ENTRY(entry);

    if (!link_get(pruning->fleet->link, SHELF_IMAGES, subject, &entry, error) ||
        !check_unbroken(pruning, error))
        return false;
    if (!entry.version)
        return true;
    if (!entry.time_ms || entry.time_ms >= pruning->old_before_ms) {
        keep_image(pruning, subject);
        return true;
    }
    if (!link_delete(pruning->fleet->link, SHELF_IMAGES, entry.version, error))
        return false;
    pruning->deleted++;
    return true;
}

static bool prune(struct pruning *pruning, struct fg_error *error)
{
    if (!list_chunks(pruning, error))
        return false;
    if (!pruning->chunks.count)
        return true;
    if (!keep_named(pruning, SHELF_CATALOG, "recipe.*", error) ||
        !keep_named(pruning, SHELF_JOBS, ">", error))
        return false;
    LIST_EACH(chunk, &pruning->chunks)
        if (!chunk->is_kept && !prune_chunk(pruning, chunk->subject, error))
            return false;
    log_line(LOG_INFO, "pruned %zu of the %zu pieces of images in NATS", pruning->deleted,
             pruning->chunks.count);
    return true;
}

/* Two at once would do no harm, but one spares NATS the work. */
static bool is_our_turn(const struct fleet *fleet, const struct fleet_info *info)
{
    LIST_EACH(station, &info->stations)
        if (station_is_member(station))
            return strcmp(station->name, fleet->station->config->station) == 0;
    return false;
}

/* A pruning that fails holds up no work, so it is only logged, and left to the next. */
bool pruning_round(struct fleet *fleet, FG_UNUSED enum look look, FG_UNUSED int64_t *pause_ms,
                   struct fg_error *error)
{
    __attribute__((cleanup(pruning_clear))) struct pruning pruning = {fleet,
                                                                      fleet->linked_since_ms};
    AUTO(fleet_info, info);

    if (!pruning.linked_since_ms || monotonic_ms() < fleet->pruning_due_ms)
        return true;
    pruning.old_before_ms = fleet->beat_time_ms - CHUNK_PRUNED_MS;
    if (!stations_list(fleet, &info, error))
        return false;
    if (is_our_turn(fleet, &info) && !prune(&pruning, error))
        log_line(LOG_WARNING, "cannot prune the images in NATS: %s", error->message);
    fleet->pruning_due_ms = monotonic_ms() + PRUNING_MS;
    return true;
}
