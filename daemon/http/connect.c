/* The Connect binding, with both codecs: unary calls, and streams from the server. */
#include "api/envelope.h"
#include "api/transfers.h"
#include "http/exchange.h"
#include "image/image.h"
#include "library/library.h"
#include "model/json.h"

#define SERVICE_PATH CONNECT_PREFIX "Programmer/"
#define FILE_BLOCK (64 * FG_KIB)

static bool is_stream(const struct exchange *exchange)
{
    return exchange->method && exchange->method->kind == METHOD_STREAM;
}

static const char *type_for(const struct exchange *exchange, enum codec codec)
{
    if (is_stream(exchange))
        return codec == CODEC_JSON ? "application/connect+json" : "application/connect+proto";
    return codec == CODEC_JSON ? "application/json" : "application/proto";
}

static const char *content_type(const struct exchange *exchange)
{
    return type_for(exchange, exchange->call.codec);
}

static enum MHD_Result reply_buffer(struct exchange *exchange, struct buffer taken)
{
    return reply(exchange, MHD_HTTP_OK, content_type(exchange),
                 MHD_create_response_from_buffer(taken.length, taken.bytes, MHD_RESPMEM_MUST_FREE));
}

static void put_message(void *out, const struct event_text *event)
{
    envelope_add(out, 0, event->bytes, event->length);
}

static void put_end(struct buffer *out, const struct fg_error *outcome)
{
    unsigned status;
    const struct refusal refusal = refusal_of(outcome, &status);
    FG_AUTO_FREE char *error = model_to_json(refusal_type(), &refusal);
    FG_AUTO_FREE char *end = outcome->reason ? xprintf("{\"error\":%s}", error) : xstrdup("{}");

    envelope_add(out, ENVELOPE_END, end, strlen(end));
}

/* A stream's error is its closing message, once the request is known to be Connect's at all. */
static enum MHD_Result connect_refuse(struct exchange *exchange)
{
    struct buffer out = {0};
    unsigned status;

    if (is_stream(exchange) && exchange_has_type(exchange, content_type(exchange))) {
        put_end(&out, &exchange->error);
        return reply_buffer(exchange, out);
    }
    if (strcmp(refusal_of(&exchange->error, &status).code, "failed_precondition") == 0)
        exchange->status = MHD_HTTP_BAD_REQUEST;
    if (exchange->status == MHD_HTTP_CONTENT_TOO_LARGE)
        exchange->status = status;
    return reply_refusal(exchange);
}

static enum MHD_Result send_json_file(struct exchange *exchange, const struct file *file)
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

struct binary_file {
    struct buffer head;
    struct download download;
};

static ssize_t binary_file_read(void *context, uint64_t position, char *out, size_t room)
{
    const struct binary_file *file = context;
    const ssize_t count = download_read(&file->head, &file->download, position, out, room);

    return count > 0 ? count : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void binary_file_free(void *context)
{
    struct binary_file *file = context;

    buffer_free(&file->head);
    fg_cleanup_close(&file->download.fd);
    free(file);
}

static enum MHD_Result send_binary_file(struct exchange *exchange, const struct file *file)
{
    struct binary_file *body = NEW(binary_file);
    const bool fits = download_add_head(&exchange->call, file, &body->head, &exchange->error);
    struct MHD_Response *response = NULL;

    body->download = exchange->call.download;
    exchange->call.download.fd = -1;
    if (fits)
        response =
            MHD_create_response_from_callback(body->head.length + body->download.length, FILE_BLOCK,
                                              binary_file_read, body, binary_file_free);
    if (!response)
        binary_file_free(body);
    return fits ? reply(exchange, MHD_HTTP_OK, content_type(exchange), response)
                : connect_refuse(exchange);
}

static enum MHD_Result send_answer(struct exchange *exchange, void *response)
{
    const struct type *type = exchange->method->response();
    const bool is_json = exchange->call.codec == CODEC_JSON;
    struct buffer out = {0};

    if (is_stream(exchange))
        return reply_stream(
            exchange, (struct framing){content_type(exchange), put_message, .close = put_end});
    if (exchange->method->kind == METHOD_DOWNLOAD)
        return (is_json ? send_json_file : send_binary_file)(exchange, response);
    if (is_json)
        return reply_message(exchange, MHD_HTTP_OK, type, response);
    model_write_binary(&out, exchange->call.caller.role, type, response);
    return reply_buffer(exchange, out);
}

static bool unpack(struct exchange *exchange, const struct fg_mapping *body)
{
    struct binary_unpacker unpacker =
        upload_unpacker(&exchange->call, exchange->method, &exchange->body);

    if (exchange->call.codec == CODEC_JSON)
        return json_unpack_data((const char *)body->bytes, body->length, &exchange->body,
                                upload_add, &exchange->call, &exchange->error);
    return binary_unpack(&unpacker, body->bytes, body->length, &exchange->error) &&
           binary_unpack_end(&unpacker, &exchange->error);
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
           (!mapping.length || unpack(exchange, &mapping));
}

static bool read_request(struct exchange *exchange)
{
    const struct type *type = exchange->method->request();
    const char *bytes;
    size_t length;

    if (exchange->is_body_a_file && !unpack_upload(exchange))
        return false;
    bytes = exchange->body.bytes;
    length = exchange->body.length;
    if (is_stream(exchange) && !envelope_open(&bytes, &length, &exchange->error))
        return false;
    if (exchange->call.codec == CODEC_BINARY)
        return model_from_binary(type, exchange->request, bytes, length, FROM_CLIENT,
                                 &exchange->error);
    return !length ||
           model_from_json(type, exchange->request, bytes, length, FROM_CLIENT, &exchange->error);
}

static enum MHD_Result connect_finish(struct exchange *exchange)
{
    return read_request(exchange) ? exchange_call(exchange, send_answer) : connect_refuse(exchange);
}

static bool check_headers(struct exchange *exchange)
{
    const char *version = exchange_header(exchange, "Connect-Protocol-Version");
    const char *encoding = exchange_header(
        exchange, is_stream(exchange) ? "Connect-Content-Encoding" : "Content-Encoding");

    if (strcmp(exchange->verb, "POST") != 0)
        return exchange_fail(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, FG_INVALID_ARGUMENT,
                             "this route takes POST");
    if (!exchange_has_type(exchange, content_type(exchange)))
        return exchange_fail(exchange, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, FG_INVALID_ARGUMENT,
                             "this method takes the Content-Type %s or %s",
                             type_for(exchange, CODEC_BINARY), type_for(exchange, CODEC_JSON));
    if (version && strcmp(version, "1") != 0)
        return fg_fail(&exchange->error, FG_INVALID_ARGUMENT, "Connect-Protocol-Version must be 1");
    return !encoding || strcmp(encoding, "identity") == 0 ||
           fg_fail(&exchange->error, FG_UNIMPLEMENTED, "the only encoding is identity");
}

bool connect_begin(struct exchange *exchange)
{
    const struct method *method = strncmp(exchange->path, SERVICE_PATH, strlen(SERVICE_PATH)) == 0
                                      ? method_find(exchange->path + strlen(SERVICE_PATH))
                                      : NULL;

    exchange->finish = connect_finish;
    exchange->refuse = connect_refuse;
    if (!method)
        return exchange_fail(exchange, MHD_HTTP_NOT_FOUND, FG_UNIMPLEMENTED,
                             "there is no method %.100s", exchange->path);
    exchange->method = method;
    if (exchange_has_type(exchange, type_for(exchange, CODEC_BINARY)))
        exchange->call.codec = CODEC_BINARY;
    exchange->is_body_a_file = method->kind == METHOD_UPLOAD;
    exchange->body_limit =
        MAX_MESSAGE_BYTES + (exchange->is_body_a_file ? MAX_IMAGE_BYTES / 3 * 4 : 0);
    return exchange_set_method(exchange, method) && check_headers(exchange);
}
