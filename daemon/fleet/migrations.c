/* What earlier releases left in the streams, brought to today's form as a station joins. */
#include "fleet/internal.h"

/* 0.2.0 kept the generation of a recipe's last deletion on a subject of its own. */
static bool fold_deletion(struct fleet *fleet, const struct entry *entry, struct fg_error *error)
{
    AUTO(shared_recipe, deletion);
    AUTO(shared_recipe, latest);
    struct key key = {SHELF_CATALOG, "recipe"};
    struct fg_error ignored;
    uint64_t version;

    if (!message_parse(entry, shared_recipe_type(), &deletion, FROM_STORE, &ignored) ||
        !deletion.name)
        return true;
    key.name = deletion.name;
    if (!message_get(fleet, key, shared_recipe_type(), &latest, &version, error))
        return error->reason != FG_UNAVAILABLE;
    if (deletion.generation <= latest.deleted_generation || deletion.generation > latest.generation)
        return true;
    latest.deleted_generation = deletion.generation;
    return message_put(fleet, key, shared_recipe_type(), &latest, &version, error);
}

bool streams_migrate(struct fleet *fleet, struct fg_error *error)
{
    AUTO_ENTRY(entry);

    while (link_next(fleet->link, SHELF_CATALOG, "deletion.*", &entry, error)) {
        if (!entry.version)
            return true;
        if (!fold_deletion(fleet, &entry, error))
            break;
    }
    return false;
}
