#include "http/server.h"

#include "common/threads.h"
#include "http/exchange.h"
#include "http/limits.h"

#include <netinet/in.h>
#include <strings.h>

#define CONNECTION_MEMORY (64 * FG_KIB)
/* A client that sends its whole body before it reads would miss an early answer. */
#define DRAIN_BYTES (8 * FG_MIB)

struct server {
    struct station *station;
    struct fleet *fleet;
    struct MHD_Daemon *daemon;
    struct gate *gate;
    struct limits *limits;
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

bool exchange_is_get(const struct exchange *exchange)
{
    return strcmp(exchange->verb, "GET") == 0 || strcmp(exchange->verb, "HEAD") == 0;
}

bool exchange_set_method(struct exchange *exchange, const struct method *method)
{
    exchange->method = method;
    exchange->request = xcalloc(1, method->request()->size);
    exchange->call.token_changes = *store_token_changes(exchange->call.station->store);
    return login_admit(exchange) && call_authorize(&exchange->call, method, &exchange->error);
}

enum MHD_Result exchange_call(struct exchange *exchange,
                              enum MHD_Result (*send)(struct exchange *exchange, void *response))
{
    const struct method *method = exchange->method;
    FG_AUTO_FREE void *response = xcalloc(1, method->response()->size);
    enum MHD_Result result =
        call_invoke(&exchange->call, method, exchange->request, response, &exchange->error)
            ? send(exchange, response)
            : exchange->refuse(exchange);

    model_clear(method->response(), response);
    return result;
}

static char *peer_of(struct MHD_Connection *connection)
{
    const struct sockaddr *raw =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    struct address peer = {.length = raw->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6)
                                                                : sizeof(struct sockaddr_in)};

    if (raw->sa_family == AF_UNIX)
        return xstrdup("local");
    memcpy(&peer.storage, raw, peer.length);
    return address_host(&peer);
}

static bool route(struct exchange *exchange)
{
    if (strncmp(exchange->path, CONNECT_PREFIX, strlen(CONNECT_PREFIX)) == 0)
        return connect_begin(exchange);
    return strncmp(exchange->path, "/v1/", 4) == 0 ? rest_begin(exchange) : pages_begin(exchange);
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

    /* An answer before the request's end also closes the connection. */
    if (!limits_admit(exchange->connection, &exchange->error))
        return reply_refusal(exchange);
    exchange->has_failed =
        !route(exchange) || !check_size(exchange, size) ||
        (exchange->is_body_a_file &&
         !temp_file_open(exchange->call.station->store, &exchange->call.upload, &exchange->error));
    if (exchange->has_failed && (size > DRAIN_BYTES || exchange_header(exchange, "Expect")))
        return exchange->refuse(exchange);
    return MHD_YES;
}

/* No answer can be queued in the middle of a body, so a failure waits for its end. */
static enum MHD_Result receive(struct exchange *exchange, const char *bytes, size_t length)
{
    exchange->received += length;
    if (exchange->has_failed)
        return exchange->received <= exchange->body_limit + DRAIN_BYTES ? MHD_YES : MHD_NO;
    if (!check_size(exchange, exchange->received) ||
        !limits_receive(exchange->connection, length, !exchange->is_body_a_file, &exchange->error))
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
        *exchange = (struct exchange){
            connection,
            verb,
            path,
            server->gate,
            .call = {server->station, server->fleet, {-1}, {-1}, .address = peer_of(connection)},
            .refuse = reply_refusal};
        return begin(exchange);
    }
    *length = 0;
    if (count)
        return receive(exchange, bytes, count);
    limits_serve(connection);
    return exchange->has_failed ? exchange->refuse(exchange) : exchange->finish(exchange);
}

static void on_completed(FG_UNUSED void *context, struct MHD_Connection *connection, void **state,
                         FG_UNUSED enum MHD_RequestTerminationCode code)
{
    struct exchange *exchange = *state;

    limits_complete(connection);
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

struct server *server_open(const struct config *config, struct gate *gate, struct fg_error *error)
{
    struct server *server = NEW(server);
    struct address address = config->listen;

    server->fd = -1;
    server->gate = gate;
    server->limits = limits_open(config->client_timeout_s, config->tls_cert);
    if (config->is_private) {
        server->fd = STDIN_FILENO;
        server->url = xstrdup("standard input");
        return server;
    }
    server->fd = gate_listen(gate, &address, error);
    if (server->fd >= 0) {
        FG_AUTO_FREE char *actual = address_format(&address);

        server->url = xprintf("%s://%s", config->tls_cert ? "https" : "http", actual);
        return server;
    }
    server_close(server);
    return NULL;
}

bool server_start(struct server *server, struct station *station, struct fleet *fleet,
                  struct fg_error *error)
{
    char *cert = gate_tls_cert(server->gate);
    const struct MHD_OptionItem tls[] = {{MHD_OPTION_HTTPS_MEM_CERT, 0, cert},
                                         {MHD_OPTION_HTTPS_MEM_KEY, 0, gate_tls_key(server->gate)},
                                         {MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_PRIORITIES},
                                         {MHD_OPTION_END}};

    server->station = station;
    server->fleet = fleet;
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
            (cert ? MHD_USE_TLS : 0),
        0, NULL, NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET, server->fd,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL, MHD_OPTION_CONNECTION_LIMIT,
        MAX_CONNECTIONS + SPARE_CONNECTIONS, MHD_OPTION_NOTIFY_CONNECTION, limits_notify,
        server->limits, MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
        MHD_OPTION_THREAD_STACK_SIZE, (size_t)THREAD_STACK_SIZE, MHD_OPTION_ARRAY,
        cert ? tls : &tls[FG_COUNT(tls) - 1], MHD_OPTION_END);
    server->fd = -1;
    return server->daemon ||
           fg_fail(error, FG_INVALID_ARGUMENT, "cannot start the HTTP server%s",
                   cert ? ": are tls_cert and tls_key PEM files of one key pair?" : "");
}

void server_tend(struct server *server)
{
    limits_sweep(server->limits);
}

void server_stop(struct server *server)
{
    if (server->daemon)
        MHD_stop_daemon(FG_STEAL(server->daemon));
}

void server_close(struct server *server)
{
    if (!server)
        return;
    fg_cleanup_close(&server->fd);
    limits_close(server->limits);
    free(server->url);
    free(server);
}

const char *server_url(const struct server *server)
{
    return server->url;
}
