#include "config/webhooks.h"

#include "common/names.h"
#include "config/sockets.h"
#include "config/values.h"

#define MAX_TIMEOUT_S 600

bool webhook_config_add_provider(struct config *config, const char *name, struct fg_error *error)
{
    if (!name_check(name, "a provider", error))
        return false;
    if (config_provider(config, name, error))
        return fg_fail(error, FG_INVALID_ARGUMENT, "[provider %s] is given twice", name);
    LIST_ADD(&config->providers)->name = xstrdup(name);
    return true;
}

bool webhook_config_set(struct webhook_config *hook, const char *folder, const char *key,
                        const char *value, struct fg_error *error)
{
    if (strcmp(key, "url") == 0)
        hook->url = xstrdup(value);
    else if (strcmp(key, "secret") == 0)
        hook->secret = xstrdup(value);
    else if (strcmp(key, "ca_file") == 0)
        hook->ca_file = config_path(folder, value);
    else if (strcmp(key, "timeout_s") == 0)
        return parse_count(value, 1, MAX_TIMEOUT_S, &hook->timeout_s, error) ||
               fg_fail_in(error, "%s", key);
    else
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "unknown key \"%s\"; %s takes url, secret, ca_file, timeout_s", key,
                       hook->name ? "a provider" : "[mes]");
    return strcmp(key, "url") != 0 || strncmp(value, "http://", 7) == 0 ||
           strncmp(value, "https://", 8) == 0 ||
           fg_fail(error, FG_INVALID_ARGUMENT, "url must start with http:// or https://");
}

void webhook_config_free(struct webhook_config *hook)
{
    free(hook->name);
    free(hook->url);
    free(hook->secret);
    free(hook->ca_file);
}

const struct webhook_config *config_provider(const struct config *config, const char *name,
                                             struct fg_error *error)
{
    LIST_EACH(provider, &config->providers)
        if (text_equal(provider->name, name))
            return provider;
    fg_error_set(error, FG_NOT_FOUND, "this station has no [provider %.70s]%s", text_or(name, ""),
                 config->providers.count ? "; it has" : "");
    LIST_EACH(provider, &config->providers)
        fg_error_append(error, " %s", provider->name);
    return NULL;
}
