/* The gRPC binding of the table of methods. */
#include "common/log.h"
#include "grpc/gzip.h"
#include "grpc/services.h"
#include "library/library.h"

#define WORTH_GZIP_BYTES FG_KIB

struct binding {
    const struct method *method;
    struct binary_unpacker unpacker;
};

static bool take_upload(struct rpc *rpc, const uint8_t *bytes, size_t length,
                        struct fg_error *error)
{
    return binary_unpack(&((struct binding *)rpc->state)->unpacker, bytes, length, error);
}

static bool end_upload(struct rpc *rpc, struct fg_error *error)
{
    return binary_unpack_end(&((struct binding *)rpc->state)->unpacker, error);
}

static bool read_request(struct rpc *rpc, const struct method *method, void *request,
                         struct fg_error *error)
{
    const bool ok = model_from_binary(method->request(), request, rpc->message.bytes,
                                      rpc->message.length, FROM_CLIENT, error);
    LOCKED(&rpc->session->mutex);

    rpc_unhold(rpc);
    return ok;
}

static bool send_answer(struct rpc *rpc, const struct method *method, const void *response,
                        struct fg_error *error)
{
    const bool is_file = method->kind == METHOD_DOWNLOAD;
    struct call *call = &rpc->call;
    AUTO_BUFFER message = {0};
    AUTO_BUFFER out = {0};
    bool is_gzip;

    if (!is_file)
        model_write_binary(&message, call->caller.role, method->response(), response);
    else if (!download_add_head(call, response, &message, error))
        return false;
    is_gzip = rpc->answers_in_gzip && message.length + call->download.length >= WORTH_GZIP_BYTES;
    if (is_gzip &&
        !(is_file ? gzip_download(call, &message, error) : gzip_message(&message, error)))
        return false;
    envelope_add_head(&out, is_gzip ? ENVELOPE_COMPRESSED : 0,
                      (uint32_t)(message.length + call->download.length));
    if (message.length)
        buffer_add(&out, message.bytes, message.length);

    LOCKED(&rpc->session->mutex);
    rpc_send_file(rpc, &out);
    rpc_end(rpc, &(struct fg_error){FG_OK});
    rpc_flush(rpc);
    return true;
}

static void add_event(void *out, const struct event_text *event)
{
    envelope_add(out, 0, event->bytes, event->length);
}

/* A client that does not read holds up only this thread, and then misses events. */
static bool pass_on(struct rpc *rpc, struct buffer *events)
{
    LOCKED(&rpc->session->mutex);

    if (events->length || !rpc->has_started_answer) {
        rpc_send(rpc, events);
        rpc_flush(rpc);
    }
    events->length = 0;
    return rpc_drain(rpc);
}

static struct fg_error follow(struct rpc *rpc)
{
    AUTO_BUFFER events = {0};
    bool goes_on = true;

    while (pass_on(rpc, &events) && goes_on)
        goes_on = stream_next(rpc->call.stream, add_event, &events);
    return stream_outcome(rpc->call.stream);
}

static bool run(struct rpc *rpc)
{
    const struct method *method = ((struct binding *)rpc->state)->method;
    FG_AUTO_FREE void *request = xcalloc(1, method->request()->size);
    FG_AUTO_FREE void *response = xcalloc(1, method->response()->size);
    struct fg_error error;
    const bool ok = read_request(rpc, method, request, &error) &&
                    call_invoke(&rpc->call, method, request, response, &error) &&
                    (method->kind == METHOD_STREAM || send_answer(rpc, method, response, &error));
    const bool listens = ok && method->kind == METHOD_STREAM;

    model_clear(method->request(), request);
    model_clear(method->response(), response);
    /* A large file takes long to free, so not under the mutex. */
    temp_file_close(&rpc->call.upload);
    if (listens) {
        thread_give_way();
        error = follow(rpc);
    } else if (ok) {
        return true;
    }
    if (error.reason == FG_STORAGE_ERROR)
        log_line(LOG_ERR, "gRPC %s: %s", camel_case(method->name, true).text, error.message);

    LOCKED(&rpc->session->mutex);
    rpc_end(rpc, &error);
    rpc_flush(rpc);
    return !listens;
}

/* It only looks one thing up in the station's own store. */
static bool is_brief(const struct method *method)
{
    FIELDS_EACH(field, method->request())
        if (text_equal(field->name, "wait") || text_equal(field->name, "page_token"))
            return false;
    return method->kind == METHOD_UNARY && method->role == ROLE_VIEWER &&
           !strstr(method->path, "/fleet");
}

bool programmer_begin(struct rpc *rpc, const char *name, struct fg_error *error)
{
    static const struct rpc_handler plain = {.run = run};
    static const struct rpc_handler upload = {take_upload, .on_request = end_upload, run};
    const struct method *method = method_find(name);
    struct binding *binding;

    if (!method)
        return true;
    if (!call_authorize(&rpc->call, method, error))
        return false;
    rpc->state = binding = NEW(binding);
    binding->method = method;
    rpc->is_brief = is_brief(method);
    rpc->handler = method->kind == METHOD_UPLOAD ? &upload : &plain;
    rpc->deframer.limit = MAX_MESSAGE_BYTES;
    if (method->kind != METHOD_UPLOAD)
        return true;
    rpc->deframer.limit += MAX_IMAGE_BYTES;
    binding->unpacker = upload_unpacker(&rpc->call, method, &rpc->message);
    return temp_file_open(rpc->call.station->store, &rpc->call.upload, error);
}
