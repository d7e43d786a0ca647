/*
 * Every recipe of a station in a fleet is the fleet's. A change is published against the version
 * that it was made from, so of two that cross, one holds on every station.
 */
#include "station/recipes.h"
#include "common/log.h"
#include "common/names.h"
#include "fleet/internal.h"
#include "store/fleet.h"
#include "store/recipes.h"

#define KIND "recipe"

static struct agreement read_own(struct fleet *fleet, const char *name, struct recipe *current)
{
    READING(db, fleet->station->store);

    db_get_recipe(db, name, 0, current);
    return db_get_agreement(db, name);
}

static bool agree(struct fleet *fleet, const char *name, struct agreement agreement,
                  struct fg_error *error)
{
    WRITING(db, fleet->station->store);

    db_put_agreement(db, name, agreement);
    return db_commit(db, error);
}

static bool withdraw(struct fleet *fleet, const char *name, uint32_t last_revision,
                     struct fg_error *error)
{
    WRITING(db, fleet->station->store);

    db_withdraw_recipe(db, name, last_revision);
    return db_commit(db, error);
}

static bool is_withdrawn(struct fleet *fleet, const char *name, uint32_t revision)
{
    READING(db, fleet->station->store);
    AUTO(recipe, recipe);

    return revision && db_get_recipe(db, name, revision, &recipe) && recipe.withdrawn;
}

/* With no change here, it is the agreed generation that NATS has lost. */
static bool publish(struct fleet *fleet, const char *name, struct fg_error *error)
{
    const struct key key = {SHELF_CATALOG, KIND, name};
    AUTO(shared_recipe, files);
    AUTO(shared_recipe, latest);
    AUTO(recipe, own);
    const struct agreement agreed = read_own(fleet, name, &own);
    struct agreement next = {own.revision, agreed.generation + (own.revision != agreed.revision)};
    struct recipe request = recipe_as_request(&own);

    LIST_EACH(id, &own.images)
        if (!images_publish(fleet, *id, LIST_ADD(&files.files), error))
            return false;
    if (!message_get(fleet, key, shared_recipe_type(), &latest, &next.version, error))
        return false;
    if (next.version && latest.generation >= next.generation)
        return fg_fail(error, FG_ALREADY_EXISTS, "another station has changed it meanwhile");
    if (own.revision != agreed.revision && is_withdrawn(fleet, name, agreed.revision))
        latest.deleted_generation = next.generation;
    if (!message_put(fleet, key, shared_recipe_type(),
                     &(struct shared_recipe){(char *)name, own.revision ? &request : NULL,
                                             files.files, own.revision, next.generation,
                                             latest.deleted_generation},
                     &next.version, error))
        return false;
    link_nudge(fleet->link);
    return agree(fleet, name, next, error);
}

/* As when this station published it, and never heard that it had. */
static bool is_in_history(struct fleet *fleet, const struct shared_recipe *shared)
{
    READING(db, fleet->station->store);
    AUTO(recipe, old);

    return db_get_recipe(db, shared->name, shared->revision, &old) &&
           recipes_are_alike(&old, shared->recipe);
}

static bool take(struct fleet *fleet, struct shared_recipe *shared, uint64_t version,
                 struct fg_error *error)
{
    AUTO(recipe, own);
    const struct agreement agreed = read_own(fleet, shared->name, &own);
    const bool is_unpublished = own.revision != agreed.revision;
    struct agreement next = {shared->revision, shared->generation, version};

    if (shared->generation < agreed.generation)
        return publish(fleet, shared->name, error);
    if (shared->generation == agreed.generation && version == agreed.version)
        return true;
    /* What has been saved here since is a new recipe, and follows the deletion. */
    if (!shared->recipe)
        return (!own.revision || is_unpublished
                    ? withdraw(fleet, shared->name, agreed.revision, error)
                    : recipes_delete(fleet->station->store, shared->name, error)) &&
               agree(fleet, shared->name, next, error);
    if (agreed.revision && shared->deleted_generation > agreed.generation &&
        !withdraw(fleet, shared->name, agreed.revision, error))
        return false;
    if (is_unpublished && is_in_history(fleet, shared))
        return agree(fleet, shared->name, next, error);
    LIST_EACH(file, &shared->files)
        if (!images_fetch(fleet, file, false, error))
            return false;
    shared->recipe->revision = shared->revision;
    if (!recipes_save(&fleet->station->supplies, shared->recipe, RECIPE_FROM_FLEET, error))
        return false;
    next.revision = shared->recipe->revision;
    if (is_unpublished && own.revision && own.revision != next.revision)
        log_line(LOG_WARNING,
                 "recipe %s: the fleet's has replaced revision %" PRIu32
                 ", which was never published",
                 own.name, own.revision);
    return agree(fleet, shared->name, next, error);
}

static struct texts list_names(struct fleet *fleet, __typeof__(db_agreed_recipes) *list)
{
    READING(db, fleet->station->store);

    return list(db);
}

static bool publish_each(struct fleet *fleet, __typeof__(db_agreed_recipes) *list,
                         const struct texts *except, struct fg_error *error)
{
    AUTO_TEXTS names = list_names(fleet, list);
    bool ok = true;

    LIST_EACH(name, &names)
        if (!texts_have(except, *name) && !publish(fleet, *name, error))
            ok = fg_fail_in(error, "publishing the recipe %s", *name);
    return ok;
}

/* One recipe that cannot be taken holds up no other. The next look at all tries it again. */
static bool take_news(struct fleet *fleet, enum look look, struct fg_error *error)
{
    AUTO(shared_recipe, shared);
    AUTO_TEXTS seen = {0};
    AUTO_ENTRY(entry);
    bool ok = true;

    entry.version = look == LOOK_AT_ALL ? 0 : fleet->recipes_cursor;
    while (link_next(fleet->link, SHELF_CATALOG, KIND ".*", &entry, error)) {
        if (!entry.version)
            return ok &&
                   (look != LOOK_AT_ALL || publish_each(fleet, db_agreed_recipes, &seen, error));
        if (message_parse(&entry, shared_recipe_type(), &shared, FROM_PEER, error) &&
            name_check(shared.name, "a recipe", error) &&
            take(fleet, &shared, entry.version, error))
            texts_add(&seen, shared.name);
        else
            ok = fg_fail_in(error, "the fleet's recipe %.64s", text_or(shared.name, ""));
        fleet->recipes_cursor = entry.version;
    }
    return false;
}

bool recipes_exchange(struct fleet *fleet, enum look look, struct fg_error *error)
{
    const bool ok = look == LOOK_HERE || take_news(fleet, look, error);

    return publish_each(fleet, db_unpublished_recipes, &(struct texts){0}, error) && ok;
}
