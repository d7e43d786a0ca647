#include "base/nearest.h"
#include "base/text.h"
#include "common/names.h"
#include "config/boards.h"
#include "config/fleet.h"
#include "config/ini_file.h"
#include "config/parts.h"
#include "config/sockets.h"
#include "config/values.h"
#include "config/webhooks.h"

#include <libgen.h>
#include <strings.h>

#define DEFAULT_LISTEN "127.0.0.1:8420"
#define DEFAULT_CLIENT_TIMEOUT_S 30
#define MAX_CLIENT_TIMEOUT_S 3600
#define DEFAULT_KEEP_READS_DAYS 90
#define MAX_DAYS 36500
#define DEFAULT_POWER_DELAY_MS 5
#define DEFAULT_DEBOUNCE_MS 20

const char config_demo[] = "[daemon]\nstation = demo\ngrpc_listen = 127.0.0.1:8421\n"
                           "[socket s1]\nsimulate = AT25DF081A\nsimulate_bus = 0\n"
                           "[socket s2]\nsimulate = AT25DF081A\nsimulate_bus = 0\n"
                           "[socket s3]\nsimulate = AT25DF081A\nsimulate_bus = 0\n"
                           "[socket s4]\nsimulate = AT25DF081A\nsimulate_bus = 0\n"
                           "[socket s5]\nsimulate = AT25DF081A\nsimulate_bus = 1\n"
                           "[socket s6]\nsimulate = AT25DF081A\nsimulate_bus = 1\n"
                           "[socket s7]\nsimulate = AT25DF081A\nsimulate_bus = 1\n"
                           "[socket s8]\nsimulate = AT25DF081A\nsimulate_bus = 1\n"
                           "[socket board1]\nsimulate = AT25DF081A\nin_circuit = yes\n";

struct loading {
    struct config *config;
    const char *folder;
    struct texts sections;
    bool (*set)(struct loading *loading, const char *key, const char *value,
                struct fg_error *error);
};

char *config_path(const char *folder, const char *path)
{
    return path[0] == '/' || strcmp(folder, ".") == 0 ? xstrdup(path)
                                                      : xprintf("%s/%s", folder, path);
}

static bool load_parts(struct loading *loading, const char *name, struct fg_error *error)
{
    FG_AUTO_FREE char *path = config_path(loading->folder, name);
    FG_AUTO_FREE char *text = NULL;

    return ini_file_read(path, &text, error) &&
           (parts_parse(text, &loading->config->catalog, error) || fg_fail_in(error, "%s", path));
}

static bool set_daemon(struct loading *loading, const char *key, const char *value,
                       struct fg_error *error)
{
    struct config *config = loading->config;
    bool ok = true;

    if (strcmp(key, "listen") == 0)
        ok = address_parse(value, &config->listen, error);
    else if (strcmp(key, "grpc_listen") == 0)
        ok = address_parse(value, &config->grpc_listen, error);
    else if (strcmp(key, "state_dir") == 0)
        config->state_dir = config_path(loading->folder, value);
    else if (strcmp(key, "tls_cert") == 0)
        config->tls_cert = config_path(loading->folder, value);
    else if (strcmp(key, "tls_key") == 0)
        config->tls_key = config_path(loading->folder, value);
    else if (strcmp(key, "client_timeout_s") == 0)
        ok = parse_count(value, 1, MAX_CLIENT_TIMEOUT_S, &config->client_timeout_s, error);
    else if (strcmp(key, "keep_reads_days") == 0)
        ok = parse_count(value, 0, MAX_DAYS, &config->keep_reads_days, error);
    else if (strcmp(key, "keep_images_days") == 0)
        ok = parse_count(value, 0, MAX_DAYS, &config->keep_images_days, error);
    else if (strcmp(key, "parts_file") == 0)
        ok = load_parts(loading, value, error);
    else if (strcmp(key, "station") == 0)
        ok = name_check(config->station = xstrdup(value), "a station", error);
    else
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "unknown key \"%s\"; [daemon] takes listen, grpc_listen, state_dir, "
                       "station, parts_file, "
                       "tls_cert, tls_key, client_timeout_s, keep_reads_days, keep_images_days",
                       key);
    return ok || fg_fail_in(error, "%s", key);
}

static bool set_mes(struct loading *loading, const char *key, const char *value,
                    struct fg_error *error)
{
    return webhook_config_set(&loading->config->mes, loading->folder, key, value, error);
}

static bool set_provider(struct loading *loading, const char *key, const char *value,
                         struct fg_error *error)
{
    struct config *config = loading->config;

    return webhook_config_set(&config->providers.items[config->providers.count - 1],
                              loading->folder, key, value, error);
}

static bool start_provider(struct loading *loading, const char *name, struct fg_error *error)
{
    loading->set = set_provider;
    return webhook_config_add_provider(loading->config, name, error);
}

static bool set_fleet(struct loading *loading, const char *key, const char *value,
                      struct fg_error *error)
{
    return fleet_config_set(&loading->config->fleet, loading->folder, key, value, error);
}

static bool set_socket(struct loading *loading, const char *key, const char *value,
                       struct fg_error *error)
{
    struct config *config = loading->config;

    return socket_config_set(&config->sockets.items[config->sockets.count - 1], loading->folder,
                             key, value, error);
}

static bool start_socket(struct loading *loading, const char *name, unsigned line,
                         struct fg_error *error)
{
    struct config *config = loading->config;

    if (!name_check(name, "a socket", error))
        return false;
    LIST_EACH(other, &config->sockets)
        if (strcmp(other->name, name) == 0)
            return fg_fail(error, FG_INVALID_ARGUMENT, "socket %s is also on line %u", name,
                           other->line_number);
    if (config->sockets.count == MAX_SOCKETS)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d sockets", MAX_SOCKETS);
    *LIST_ADD(&config->sockets) = (struct socket_config){xstrdup(name),
                                                         line,
                                                         .power_delay_ms = DEFAULT_POWER_DELAY_MS,
                                                         .debounce_ms = DEFAULT_DEBOUNCE_MS,
                                                         .broadcasts = true,
                                                         .board = board_config_defaults};
    loading->set = set_socket;
    return true;
}

static bool on_section(void *context, char *name, unsigned line, struct fg_error *error)
{
    static const struct {
        const char *name;
        __typeof__(set_daemon) *set;
    } sections[] = {{"daemon", set_daemon}, {"mes", set_mes}, {"fleet", set_fleet}};
    struct loading *loading = context;

    if (strncasecmp(name, "socket", 6) == 0 && strchr(" \t", name[6]))
        return start_socket(loading, fg_text_trim(name + 6), line, error);
    if (strncasecmp(name, "provider", 8) == 0 && strchr(" \t", name[8]))
        return start_provider(loading, fg_text_trim(name + 8), error);
    for (size_t i = 0; i < FG_COUNT(sections); i++) {
        if (strcasecmp(name, sections[i].name) != 0)
            continue;
        if (texts_have(&loading->sections, sections[i].name))
            return fg_fail(error, FG_INVALID_ARGUMENT, "[%s] is given twice", sections[i].name);
        texts_add(&loading->sections, sections[i].name);
        loading->set = sections[i].set;
        return true;
    }
    return fg_fail(error, FG_INVALID_ARGUMENT,
                   "unknown section [%.60s]; the sections are [daemon], [socket NAME], [mes], "
                   "[fleet] and [provider NAME]",
                   name);
}

static bool check_sections(const struct loading *loading, struct fg_error *error)
{
    const struct config *config = loading->config;

    if (!config->tls_cert != !config->tls_key)
        return fg_fail(error, FG_INVALID_ARGUMENT, "tls_cert and tls_key need each other");
    LIST_EACH(provider, &config->providers)
        if (!provider->url || !provider->secret)
            return fg_fail(error, FG_INVALID_ARGUMENT, "[provider %s] needs url and secret",
                           provider->name);
    if (texts_have(&loading->sections, "fleet") && !fleet_config_finish(loading->config, error))
        return false;
    return !texts_have(&loading->sections, "mes") || (config->mes.url && config->mes.secret) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "[mes] needs url and secret");
}

static bool on_value(void *context, const char *key, const char *value, struct fg_error *error)
{
    struct loading *loading = context;

    return loading->set(loading, key, value, error);
}

static char *host_name(void)
{
    struct fg_error ignored;
    char name[256] = "";

    gethostname(name, sizeof(name) - 1);
    return xstrdup(name_check(name, "", &ignored) ? name : "station");
}

bool config_parse(const char *text, const char *folder, struct config *config,
                  struct fg_error *error)
{
    struct loading loading = {config, folder};
    bool ok;

    *config = (struct config){.client_timeout_s = DEFAULT_CLIENT_TIMEOUT_S,
                              .keep_reads_days = DEFAULT_KEEP_READS_DAYS};
    ok = address_parse(DEFAULT_LISTEN, &config->listen, error) &&
         ini_text_parse(text, &(struct ini_handler){on_section, on_value, &loading}, error) &&
         check_sections(&loading, error);
    texts_free(&loading.sections);
    if (!ok)
        return false;
    if (!config->state_dir)
        config->state_dir = config_path(folder, "state");
    if (!config->station)
        config->station = host_name();
    LIST_EACH(socket, &config->sockets)
        if (!socket_config_finish(config, socket, error))
            return fg_fail_in(error, "line %u: socket %s", socket->line_number, socket->name);
    return config->sockets.count ||
           fg_fail(error, FG_INVALID_ARGUMENT, "there is no [socket NAME] section");
}

bool config_load(const char *path, struct config *config, struct fg_error *error)
{
    FG_AUTO_FREE char *folder = xstrdup(path);
    FG_AUTO_FREE char *text = NULL;

    *config = (struct config){0};
    return ini_file_read(path, &text, error) &&
           (config_parse(text, dirname(folder), config, error) || fg_fail_in(error, "%s", path));
}

void config_free(struct config *config)
{
    LIST_EACH(socket, &config->sockets)
        socket_config_free(socket);
    free(config->sockets.items);
    free((void *)config->catalog.parts);
    free(config->state_dir);
    free(config->station);
    free(config->tls_cert);
    free(config->tls_key);
    webhook_config_free(&config->mes);
    LIST_EACH(provider, &config->providers)
        webhook_config_free(provider);
    free(config->providers.items);
    fleet_config_free(&config->fleet);
    *config = (struct config){0};
}

const struct socket_config *config_socket(const struct config *config, const char *name,
                                          struct fg_error *error)
{
    struct fg_nearest nearest;

    LIST_EACH(socket, &config->sockets)
        if (text_equal(socket->name, name))
            return socket;
    nearest = (struct fg_nearest){text_or(name, "")};
    LIST_EACH(socket, &config->sockets)
        fg_nearest_offer(&nearest, socket->name, socket->name);
    fg_error_set(error, FG_NOT_FOUND, "there is no socket \"%.70s\"%s; the sockets are",
                 nearest.word, fg_nearest_text(&nearest).text);
    LIST_EACH(socket, &config->sockets)
        fg_error_append(error, " %s", socket->name);
    return NULL;
}
