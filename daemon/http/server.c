#include "http/server.h"

#include "http/exchange.h"
#include "support/system.h"

#include <errno.h>
#include <netinet/in.h>
#include <strings.h>

#define MAX_CONNECTIONS 512
#define IDLE_TIMEOUT_S 30
#define CONNECTION_MEMORY (64 * FG_KIB)
/* A client that sends its whole body before it reads would miss an early answer. */
#define DRAIN_BYTES (8 * FG_MIB)

struct server {
    struct station *station;
    struct MHD_Daemon *daemon;
    int fd;
    char *url;
};

const char *exchange_header(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

bool exchange_has_type(const struct exchange *exchange, const char *type)
{
    const char *given = text_or(exchange_header(exchange, "Content-Type"), "");

    return strncasecmp(given, type, strlen(type)) == 0 && strchr("; ", given[strlen(type)]);
}

void exchange_set_method(struct exchange *exchange, const struct method *method)
{
    exchange->method = method;
    exchange->request = xcalloc(1, method->request()->size);
}

static bool check_size(struct exchange *exchange, uint64_t size)
{
    return size <= exchange->body_limit ||
           exchange_fail(exchange, MHD_HTTP_CONTENT_TOO_LARGE, FG_LIMIT_EXCEEDED,
                         "the body is larger than the limit of %" PRIu64 " MiB",
                         exchange->body_limit / FG_MIB);
}

static enum MHD_Result begin(struct exchange *exchange)
{
    uint64_t size = strtoull(text_or(exchange_header(exchange, "Content-Length"), "0"), NULL, 10);

    exchange->has_failed =
        !guard_check(exchange) || !rest_begin(exchange) || !check_size(exchange, size) ||
        (exchange->is_body_a_file &&
         !temp_file_open(exchange->call.station->store, &exchange->call.upload, &exchange->error));
    if (exchange->has_failed && (size > DRAIN_BYTES || exchange_header(exchange, "Expect")))
        return reply_refusal(exchange);
    return MHD_YES;
}

/* No answer can be queued in the middle of a body, so a failure waits for its end. */
static enum MHD_Result receive(struct exchange *exchange, const char *bytes, size_t length)
{
    exchange->received += length;
    if (exchange->has_failed)
        return exchange->received <= exchange->body_limit + DRAIN_BYTES ? MHD_YES : MHD_NO;
    if (!check_size(exchange, exchange->received))
        exchange->has_failed = true;
    else if (exchange->is_body_a_file)
        exchange->has_failed =
            !temp_file_write(&exchange->call.upload, bytes, length, &exchange->error);
    else
        buffer_add(&exchange->body, bytes, length);
    return MHD_YES;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *verb, FG_UNUSED const char *version,
                                  const char *bytes, size_t *length, void **state)
{
    struct server *server = context;
    struct exchange *exchange = *state;
    size_t count = *length;

    if (!exchange) {
        *state = exchange = NEW(exchange);
        *exchange =
            (struct exchange){connection, verb, path, .call = {server->station, {-1}, {-1}}};
        return begin(exchange);
    }
    *length = 0;
    if (count)
        return receive(exchange, bytes, count);
    return exchange->has_failed ? reply_refusal(exchange) : exchange->finish(exchange);
}

static void on_completed(FG_UNUSED void *context, FG_UNUSED struct MHD_Connection *connection,
                         void **state, FG_UNUSED enum MHD_RequestTerminationCode code)
{
    struct exchange *exchange = *state;

    if (!exchange)
        return;
    if (exchange->request)
        model_clear(exchange->method->request(), exchange->request);
    free(exchange->request);
    call_end(&exchange->call);
    buffer_free(&exchange->body);
    free(exchange);
    *state = NULL;
}

static bool listen_on(struct server *server, struct address address, struct fg_error *error)
{
    FG_AUTO_FREE char *wanted = address_format(&address);
    FG_AUTO_FREE char *actual = NULL;
    const int on = 1;

    if (!address_is_loopback(&address))
        return fg_fail(error, FG_PERMISSION_DENIED,
                       "will not listen on %s: the API has no login, so it stays on loopback",
                       wanted);
    server->fd = socket(address.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (server->fd < 0 || setsockopt(server->fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) < 0 ||
        bind(server->fd, (struct sockaddr *)&address.storage, address.length) < 0 ||
        listen(server->fd, SOMAXCONN) < 0 ||
        getsockname(server->fd, (struct sockaddr *)&address.storage, &address.length) < 0)
        return fg_fail(error, FG_IN_USE, "cannot listen on %s: %s", wanted, strerror(errno));
    actual = address_format(&address);
    server->url = xprintf("http://%s", actual);
    return true;
}

struct server *server_open(const struct config *config, struct fg_error *error)
{
    struct server *server = NEW(server);

    server->fd = -1;
    if (listen_on(server, config->listen, error))
        return server;
    server_close(server);
    return NULL;
}

bool server_start(struct server *server, struct station *station, struct fg_error *error)
{
    server->station = station;
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL,
        on_request, server, MHD_OPTION_LISTEN_SOCKET, server->fd, MHD_OPTION_NOTIFY_COMPLETED,
        on_completed, NULL, MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
        (size_t)CONNECTION_MEMORY, MHD_OPTION_THREAD_STACK_SIZE, (size_t)THREAD_STACK_SIZE,
        MHD_OPTION_END);
    if (!server->daemon)
        return fg_fail(error, FG_NO_MEMORY, "cannot start the HTTP server");
    server->fd = -1;
    return true;
}

void server_close(struct server *server)
{
    if (!server)
        return;
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    fg_cleanup_close(&server->fd);
    free(server->url);
    free(server);
}

const char *server_url(const struct server *server)
{
    return server->url;
}
