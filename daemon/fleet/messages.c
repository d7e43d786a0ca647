/* Messages of the schema, as JSON on subjects. */
#include "fleet/member.h"

/* A dot would start a new word of the subject, and no name has a tilde. */
char *subject_of(struct key key)
{
    char *subject = xprintf("%s%s%s", text_or(key.kind, ""), key.kind ? "." : "", key.name);

    for (char *at = subject + strlen(subject) - strlen(key.name); (at = strchr(at, '.'));)
        *at = '~';
    return subject;
}

bool message_parse(const struct entry *entry, const struct type *type, void *message,
                   enum json_source source, struct fg_error *error)
{
    model_clear(type, message);
    return !entry->version ||
           model_from_json(type, message, entry->data.bytes, entry->data.length, source, error) ||
           fg_fail_in(error, "the fleet's %s %" PRIu64 " is damaged, or from a newer release",
                      type->name, entry->version);
}

bool message_get(struct fleet *fleet, struct key key, const struct type *type, void *message,
                 uint64_t *version, struct fg_error *error)
{
    FG_AUTO_FREE char *subject = subject_of(key);
    AUTO_ENTRY(entry);
    bool ok = link_get(fleet->link, key.shelf, subject, &entry, error) &&
              message_parse(&entry, type, message, FROM_STORE, error);

    *version = entry.version;
    return ok;
}

bool message_put(struct fleet *fleet, struct key key, const struct type *type, const void *message,
                 uint64_t *version, struct fg_error *error)
{
    FG_AUTO_FREE char *subject = subject_of(key);
    FG_AUTO_FREE char *json = model_to_json(type, message);

    return link_put(fleet->link, key.shelf, subject, json, strlen(json), version, error);
}

bool message_put_once(struct fleet *fleet, struct key key, const struct type *type,
                      const void *message, struct fg_error *error)
{
    return message_put(fleet, key, type, message, &(uint64_t){0}, error) ||
           error->reason == FG_ALREADY_EXISTS;
}
