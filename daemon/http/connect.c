/* The Connect binding, with the JSON codec: unary calls, and streams from the server. */
#include "http/envelope.h"
#include "http/exchange.h"
#include "image/image.h"
#include "library/library.h"
#include "model/json.h"

#define SERVICE_PATH CONNECT_PREFIX "Programmer/"
#define STREAM_TYPE "application/connect+json"

static bool is_stream(const struct exchange *exchange)
{
    return exchange->method && exchange->method->kind == METHOD_STREAM;
}

static void put_message(void *out, const struct event_text *event)
{
    envelope_add(out, 0, event->json);
}

static void put_end(struct buffer *out, const struct fg_error *outcome)
{
    unsigned status;
    const struct refusal refusal = refusal_of(outcome, &status);
    FG_AUTO_FREE char *error = model_to_json(refusal_type(), &refusal);
    FG_AUTO_FREE char *end = outcome->reason ? xprintf("{\"error\":%s}", error) : xstrdup("{}");

    envelope_add(out, ENVELOPE_END, end);
}

/* A stream's error is its closing message, once the request is known to be Connect's at all. */
static enum MHD_Result connect_refuse(struct exchange *exchange)
{
    struct buffer out = {0};
    unsigned status;

    if (is_stream(exchange) && exchange_has_type(exchange, STREAM_TYPE)) {
        put_end(&out, &exchange->error);
        return reply(exchange, MHD_HTTP_OK, STREAM_TYPE,
                     MHD_create_response_from_buffer(out.length, out.bytes, MHD_RESPMEM_MUST_FREE));
    }
    if (strcmp(refusal_of(&exchange->error, &status).code, "failed_precondition") == 0)
        exchange->status = MHD_HTTP_BAD_REQUEST;
    if (exchange->status == MHD_HTTP_CONTENT_TOO_LARGE)
        exchange->status = status;
    return reply_refusal(exchange);
}

static enum MHD_Result send_file(struct exchange *exchange, const struct file *file)
{
    const struct download *download = &exchange->call.download;
    FG_AUTO_FREE char *json = model_to_json(file_type(), file);
    struct MHD_Response *response;
    AUTO_TEMP_FILE(out);

    if (!temp_file_open(exchange->call.station->store, &out, &exchange->error) ||
        !temp_file_write_packed(&out, json, download->fd, download->start, download->length,
                                &exchange->error))
        return connect_refuse(exchange);
    response = MHD_create_response_from_fd_at_offset64(out.size, out.fd, 0);
    if (response)
        out.fd = -1;
    return reply(exchange, MHD_HTTP_OK, "application/json", response);
}

static enum MHD_Result send_answer(struct exchange *exchange, void *response)
{
    static const struct framing envelopes = {STREAM_TYPE, put_message, .close = put_end};

    if (is_stream(exchange))
        return reply_stream(exchange, &envelopes);
    if (exchange->method->kind == METHOD_DOWNLOAD)
        return send_file(exchange, response);
    return reply_message(exchange, MHD_HTTP_OK, exchange->method->response(), response);
}

static bool to_upload(void *upload, size_t index, const uint8_t *bytes, size_t length,
                      struct fg_error *error)
{
    struct temp_file *file = upload;

    if (index)
        return fg_fail(error, FG_INVALID_ARGUMENT, "data is given twice");
    if (file->size + length > MAX_IMAGE_BYTES)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "data is larger than the limit of %u MiB",
                       MAX_IMAGE_BYTES / FG_MIB);
    return temp_file_write(file, bytes, length, error);
}

/* The body came as a file. Its `data` take that file's place, and the rest becomes the body. */
static bool unpack_upload(struct exchange *exchange)
{
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping mapping = {0};
    struct temp_file *upload = &exchange->call.upload;
    AUTO_TEMP_FILE(body);

    body = *upload;
    return temp_file_open(exchange->call.station->store, upload, &exchange->error) &&
           fg_mapping_open(body.fd, &mapping, &exchange->error) &&
           (!mapping.length ||
            json_unpack_data((const char *)mapping.bytes, mapping.length, &exchange->body,
                             to_upload, upload, &exchange->error));
}

static bool read_request(struct exchange *exchange)
{
    const char *json;
    size_t length;

    if (exchange->is_body_a_file && !unpack_upload(exchange))
        return false;
    json = exchange->body.bytes;
    length = exchange->body.length;
    if (is_stream(exchange) && !envelope_open(&json, &length, &exchange->error))
        return false;
    return !length || model_from_json(exchange->method->request(), exchange->request, json, length,
                                      FROM_CLIENT, &exchange->error);
}

static enum MHD_Result connect_finish(struct exchange *exchange)
{
    return read_request(exchange) ? exchange_call(exchange, send_answer) : connect_refuse(exchange);
}

static const struct method *find_method(const char *path)
{
    if (strncmp(path, SERVICE_PATH, strlen(SERVICE_PATH)) != 0)
        return NULL;
    for (const struct method *method = methods; method->name; method++)
        if (strcmp(camel_case(method->name, true).text, path + strlen(SERVICE_PATH)) == 0)
            return method;
    return NULL;
}

static bool check_headers(struct exchange *exchange)
{
    const char *version = exchange_header(exchange, "Connect-Protocol-Version");
    const char *type = is_stream(exchange) ? STREAM_TYPE : "application/json";
    const char *encoding = exchange_header(
        exchange, is_stream(exchange) ? "Connect-Content-Encoding" : "Content-Encoding");

    if (strcmp(exchange->verb, "POST") != 0)
        return exchange_fail(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, FG_INVALID_ARGUMENT,
                             "this route takes POST");
    if (!exchange_has_type(exchange, type))
        return exchange_fail(exchange, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, FG_INVALID_ARGUMENT,
                             "this method takes the Content-Type %s: choose the JSON codec", type);
    if (version && strcmp(version, "1") != 0)
        return fg_fail(&exchange->error, FG_INVALID_ARGUMENT, "Connect-Protocol-Version must be 1");
    return !encoding || strcmp(encoding, "identity") == 0 ||
           fg_fail(&exchange->error, FG_UNIMPLEMENTED, "the only encoding is identity");
}

bool connect_begin(struct exchange *exchange)
{
    const struct method *method = find_method(exchange->path);

    exchange->finish = connect_finish;
    exchange->refuse = connect_refuse;
    if (!method)
        return exchange_fail(exchange, MHD_HTTP_NOT_FOUND, FG_UNIMPLEMENTED,
                             "there is no method %.100s", exchange->path);
    exchange->is_body_a_file = method->kind == METHOD_UPLOAD;
    exchange->body_limit =
        MAX_JSON_BYTES + (exchange->is_body_a_file ? MAX_IMAGE_BYTES / 3 * 4 : 0);
    return exchange_set_method(exchange, method) && check_headers(exchange);
}
