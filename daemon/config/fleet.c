#include "config/fleet.h"

#include "common/names.h"
#include "config/sockets.h"
#include "config/values.h"

#define MAX_REPLICAS 5
#define DEFAULT_LOST_AFTER_S 30
#define MIN_LOST_AFTER_S 3
#define MAX_LOST_AFTER_S 86400

static const struct {
    const char *key;
    size_t offset;
    bool is_path;
} texts[] = {
    {"station", offsetof(struct fleet_config, station)},
    {"user", offsetof(struct fleet_config, user)},
    {"password", offsetof(struct fleet_config, password)},
    {"token", offsetof(struct fleet_config, token)},
    {"credentials", offsetof(struct fleet_config, credentials), true},
    {"ca_file", offsetof(struct fleet_config, ca_file), true},
    {"tls_cert", offsetof(struct fleet_config, tls_cert), true},
    {"tls_key", offsetof(struct fleet_config, tls_key), true},
};

static char **text_at(struct fleet_config *fleet, size_t index)
{
    return (char **)((char *)fleet + texts[index].offset);
}

static bool set_servers(struct fleet_config *fleet, const char *value, struct fg_error *error)
{
    fleet->servers = texts_split(value, ", \t");
    LIST_EACH(url, &fleet->servers)
        if (strncmp(*url, "nats://", 7) != 0 && strncmp(*url, "tls://", 6) != 0)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "each address of nats must start with nats:// or tls://");
    return true;
}

bool fleet_config_set(struct fleet_config *fleet, const char *folder, const char *key,
                      const char *value, struct fg_error *error)
{
    if (strcmp(key, "nats") == 0)
        return set_servers(fleet, value, error);
    if (strcmp(key, "replicas") == 0)
        return parse_count(value, 1, MAX_REPLICAS, &fleet->replicas, error) ||
               fg_fail_in(error, "%s", key);
    if (strcmp(key, "lost_after_s") == 0)
        return parse_count(value, MIN_LOST_AFTER_S, MAX_LOST_AFTER_S, &fleet->lost_after_s,
                           error) ||
               fg_fail_in(error, "%s", key);
    for (size_t i = 0; i < FG_COUNT(texts); i++) {
        if (strcmp(key, texts[i].key) != 0)
            continue;
        *text_at(fleet, i) = texts[i].is_path ? config_path(folder, value) : xstrdup(value);
        return !fleet->station || name_check(fleet->station, "a station", error);
    }
    fg_error_set(error, FG_INVALID_ARGUMENT,
                 "unknown key \"%s\"; [fleet] takes nats, replicas, lost_after_s", key);
    for (size_t i = 0; i < FG_COUNT(texts); i++)
        fg_error_append(error, ", %s", texts[i].key);
    return false;
}

bool fleet_config_finish(struct config *config, struct fg_error *error)
{
    struct fleet_config *fleet = &config->fleet;

    if (!FLASHGANG_HAS_NATS)
        return fg_fail(error, FG_UNSUPPORTED, "[fleet] needs a build with libnats");
    if (!fleet->servers.count || !(fleet->station || config->station))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "[fleet] needs nats, and a station name of its own");
    if (fleet->station && config->station && strcmp(fleet->station, config->station) != 0)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "[daemon] and [fleet] give the station two names");
    if (!fleet->user != !fleet->password || !fleet->tls_cert != !fleet->tls_key)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "in [fleet], user goes with password, and tls_cert with tls_key");
    if (!config->station)
        config->station = xstrdup(fleet->station);
    if (!fleet->lost_after_s)
        fleet->lost_after_s = DEFAULT_LOST_AFTER_S;
    return true;
}

void fleet_config_free(struct fleet_config *fleet)
{
    texts_free(&fleet->servers);
    for (size_t i = 0; i < FG_COUNT(texts); i++)
        free(*text_at(fleet, i));
}
