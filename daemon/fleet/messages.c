/* Messages of the schema, as JSON on subjects. */
#include "fleet/internal.h"

/* A dot would start a new word of the subject, and no name has a tilde. */
char *subject_of(struct key key)
{
    char *subject = xprintf("%s%s%s", text_or(key.kind, ""), key.kind ? "." : "", key.name);

    for (char *at = subject + strlen(subject) - strlen(key.name); (at = strchr(at, '.'));)
        *at = '~';
    return subject;
}

bool message_parse(const struct entry *entry, const struct type *type, void *message,
                   enum sender sender, struct fg_error *error)
{
    model_clear(type, message);
    return !entry->version ||
           model_from_json(type, message, entry->data.bytes, entry->data.length, sender, error) ||
           fg_fail_in(error, "the fleet's %s %" PRIu64 " is damaged, or from a newer release",
                      type->name, entry->version);
}

bool message_entry(struct fleet *fleet, struct key key, struct entry *entry, struct fg_error *error)
{
    FG_AUTO_FREE char *subject = subject_of(key);

    return link_get(fleet->link, key.shelf, subject, entry, error);
}

static bool read_with(__typeof__(message_entry) *get, struct fleet *fleet, struct key key,
                      const struct type *type, void *message, uint64_t *version,
                      struct fg_error *error)
{
    AUTO_ENTRY(entry);
    bool ok =
        get(fleet, key, &entry, error) && message_parse(&entry, type, message, FROM_STORE, error);

    *version = entry.version;
    return ok;
}

bool message_get(struct fleet *fleet, struct key key, const struct type *type, void *message,
                 uint64_t *version, struct fg_error *error)
{
    return read_with(message_entry, fleet, key, type, message, version, error);
}

bool message_put(struct fleet *fleet, struct key key, const struct type *type, const void *message,
                 uint64_t *version, struct fg_error *error)
{
    FG_AUTO_FREE char *subject = subject_of(key);
    FG_AUTO_FREE char *json = model_to_json(type, message);

    return link_put(fleet->link, key.shelf, subject, json, strlen(json), version, error);
}

static bool get_first(struct fleet *fleet, struct key key, struct entry *entry,
                      struct fg_error *error)
{
    FG_AUTO_FREE char *subject = subject_of(key);

    return link_next(fleet->link, key.shelf, subject, entry, error);
}

bool message_first(struct fleet *fleet, struct key key, const struct type *type, void *message,
                   uint64_t *version, struct fg_error *error)
{
    return read_with(get_first, fleet, key, type, message, version, error);
}

bool message_race(struct fleet *fleet, struct key key, const struct type *type, const void *message,
                  struct fg_error *error)
{
    uint64_t version = ANY_VERSION;
    AUTO_ENTRY(first);

    if (!message_put(fleet, key, type, message, &version, error) ||
        !get_first(fleet, key, &first, error))
        return false;
    if (!first.version)
        return fg_fail(error, FG_UNAVAILABLE, "NATS does not show a message that it has taken");
    return first.version == version ||
           fg_fail(error, FG_ALREADY_EXISTS, "another station came first to %s %s", type->name,
                   key.name);
}

bool message_put_changed(struct fleet *fleet, struct key key, const struct type *type,
                         const void *message, struct fg_error *error)
{
    FG_AUTO_FREE char *json = model_to_json(type, message);
    AUTO_ENTRY(entry);

    return message_entry(fleet, key, &entry, error) &&
           (text_equal(entry.data.bytes, json) ||
            message_put(fleet, key, type, message, &(uint64_t){ANY_VERSION}, error));
}

/* It looks first, so that NATS all but never has to refuse: see link_put. */
bool message_put_once(struct fleet *fleet, struct key key, const struct type *type,
                      const void *message, struct fg_error *error)
{
    AUTO_ENTRY(entry);

    return message_entry(fleet, key, &entry, error) &&
           (entry.version || message_put(fleet, key, type, message, &entry.version, error) ||
            error->reason == FG_ALREADY_EXISTS);
}
