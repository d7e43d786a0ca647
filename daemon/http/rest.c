/* The REST binding: fields come from the path, the query and a JSON body. Streams are SSE. */
#include "http/exchange.h"
#include "library/library.h"
#include "model/json.h"

#include <ctype.h>

/* Gives the one field that a route may have in its path. */
static bool route_matches(const char *route, const char *path, char **name, char **value)
{
    size_t fixed = strcspn(route, "{");
    size_t name_length;
    size_t value_length;

    if (!route[fixed])
        return strcmp(route, path) == 0;
    if (strncmp(route, path, fixed) != 0)
        return false;
    name_length = strcspn(route + fixed + 1, "}");
    value_length = strcspn(path + fixed, "/");
    if (!value_length || strcmp(route + fixed + name_length + 2, path + fixed + value_length) != 0)
        return false;
    *name = xprintf("%.*s", (int)name_length, route + fixed + 1);
    *value = xprintf("%.*s", (int)value_length, path + fixed);
    return true;
}

static bool set_field(struct exchange *exchange, const char *name, const char *value)
{
    return model_set_text(exchange->method->request(), exchange->request, name, value,
                          &exchange->error);
}

static enum MHD_Result on_argument(void *context, FG_UNUSED enum MHD_ValueKind kind,
                                   const char *name, size_t name_length, const char *value,
                                   size_t value_length)
{
    struct exchange *exchange = context;

    if (strlen(name) != name_length || (value && strlen(value) != value_length))
        exchange->has_failed =
            !fg_fail(&exchange->error, FG_INVALID_ARGUMENT, "the query has a zero byte");
    else if (*name)
        exchange->has_failed = !set_field(exchange, name, text_or(value, "true"));
    return exchange->has_failed ? MHD_NO : MHD_YES;
}

/* The URL has the last word, over the body. */
static bool read_url(struct exchange *exchange)
{
    const char *last_event = exchange_header(exchange, "Last-Event-ID");
    FG_AUTO_FREE char *name = NULL;
    FG_AUTO_FREE char *value = NULL;

    MHD_get_connection_values_n(exchange->connection, MHD_GET_ARGUMENT_KIND, on_argument, exchange);
    route_matches(exchange->method->path, exchange->path, &name, &value);
    return !exchange->has_failed && (!name || set_field(exchange, name, value)) &&
           (!last_event || !*last_event || exchange->method->request != watch_events_request_type ||
            set_field(exchange, "after", last_event) ||
            fg_fail_in(&exchange->error, "Last-Event-ID"));
}

static bool read_body(struct exchange *exchange)
{
    if (!exchange->body.length)
        return true;
    if (!exchange_has_type(exchange, "application/json"))
        return exchange_fail(exchange, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, FG_INVALID_ARGUMENT,
                             "a JSON body needs the header Content-Type: application/json");
    return model_from_json(exchange->method->request(), exchange->request, exchange->body.bytes,
                           exchange->body.length, FROM_CLIENT, &exchange->error);
}

static void sse_open(struct buffer *out)
{
    buffer_printf(out, "retry: 1000\n\n");
}

static void sse_message(void *out, const struct event_text *event)
{
    char head[80];

    buffer_add(out, head,
               (size_t)snprintf(head, sizeof(head), "id: %" PRIu64 "\nevent: %s\ndata: ", event->id,
                                event->name));
    buffer_add(out, event->bytes, event->length);
    buffer_add(out, "\n\n", 2);
}

static void sse_quiet(struct buffer *out)
{
    buffer_printf(out, ": alive\n\n");
}

static enum MHD_Result reply_file(struct exchange *exchange, const struct file *file)
{
    struct download *download = &exchange->call.download;
    struct MHD_Response *response =
        MHD_create_response_from_fd_at_offset64(download->length, download->fd, download->start);
    AUTO_BUFFER disposition = {0};

    if (!response)
        return MHD_NO;
    download->fd = -1;
    buffer_printf(&disposition, "attachment; filename*=UTF-8''");
    for (const unsigned char *at = (const unsigned char *)file->name; *at; at++)
        buffer_printf(&disposition, isalnum(*at) || strchr("._-", *at) ? "%c" : "%%%02X", *at);
    MHD_add_response_header(response, "Content-Disposition", disposition.bytes);
    return reply(exchange, MHD_HTTP_OK, file->content_type, response);
}

static enum MHD_Result send_answer(struct exchange *exchange, void *response)
{
    static const struct framing sse = {"text/event-stream", sse_message, sse_open, sse_quiet};

    if (exchange->method->kind == METHOD_STREAM)
        return reply_stream(exchange, sse);
    if (exchange->method->kind == METHOD_DOWNLOAD)
        return reply_file(exchange, response);
    return reply_message(exchange, MHD_HTTP_OK, exchange->method->response(), response);
}

static enum MHD_Result rest_finish(struct exchange *exchange)
{
    return exchange->is_body_a_file || (read_body(exchange) && read_url(exchange))
               ? exchange_call(exchange, send_answer)
               : reply_refusal(exchange);
}

static bool find_method(struct exchange *exchange)
{
    const char *verb = exchange_is_get(exchange) ? "GET" : exchange->verb;
    AUTO_BUFFER others = {0};

    for (const struct method *method = methods; method->name; method++) {
        FG_AUTO_FREE char *name = NULL;
        FG_AUTO_FREE char *value = NULL;

        if (!route_matches(method->path, exchange->path, &name, &value))
            continue;
        if (strcmp(method->verb, verb) == 0)
            return exchange_set_method(exchange, method);
        buffer_printf(&others, "%s%s", others.length ? " or " : "", method->verb);
    }
    if (others.length)
        return exchange_fail(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, FG_INVALID_ARGUMENT,
                             "this route takes %s", others.bytes);
    return fg_fail(&exchange->error, FG_NOT_FOUND, "there is no route %.100s", exchange->path);
}

bool rest_begin(struct exchange *exchange)
{
    if (!find_method(exchange))
        return false;
    exchange->finish = rest_finish;
    exchange->is_body_a_file = exchange->method->kind == METHOD_UPLOAD;
    exchange->body_limit = exchange->is_body_a_file ? MAX_IMAGE_BYTES : MAX_MESSAGE_BYTES;
    if (!exchange->is_body_a_file)
        return true;
    /* Either would be stored whole, wrapping and all, and end up in a chip. */
    if (exchange_has_type(exchange, "multipart/form-data") ||
        exchange_header(exchange, "Content-Encoding"))
        return exchange_fail(exchange, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, FG_INVALID_ARGUMENT,
                             "send the file itself as the body, as curl --data-binary does");
    return read_url(exchange);
}
