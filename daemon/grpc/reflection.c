/* grpc.reflection.v1.ServerReflection, and v1alpha, which has the same messages. */
#include "grpc/bounds.h"
#include "grpc/descriptors.h"
#include "grpc/services.h"
#include "model/protobuf.h"

#define MAX_WAITING_BYTES (32 * FG_KIB)

enum {
    ASK_HOST = 1,
    ASK_FILE_BY_NAME = 3,
    ASK_FILE_WITH_SYMBOL,
    ASK_FILE_WITH_EXTENSION,
    ASK_EXTENSION_NUMBERS,
    ASK_SERVICES
};
enum {
    ANSWER_HOST = 1,
    ANSWER_REQUEST,
    ANSWER_FILES = 4,
    ANSWER_EXTENSIONS,
    ANSWER_SERVICES,
    ANSWER_ERROR
};
/* The fields inside those answers. */
enum { FILES_FILE = 1, EXTENSIONS_TYPE = 1, SERVICES_SERVICE = 1, SERVICE_NAME = 1 };
enum { ERROR_CODE = 1, ERROR_MESSAGE };

/* An answer is a thousand times its question, so each is made only once the last has gone. */
struct reflection {
    struct buffer waiting; /* questions, in envelopes */
};

static void put_error(struct buffer *out, enum code code, const char *message)
{
    const size_t start = pb_open(out, ANSWER_ERROR);

    pb_put_number(out, ERROR_CODE, code);
    pb_put_text(out, ERROR_MESSAGE, message);
    pb_close(out, start);
}

static void put_files(struct buffer *out, const struct proto_file *file)
{
    const size_t start = pb_open(out, ANSWER_FILES);

    for (; file; file = file->import)
        pb_put_bytes(out, FILES_FILE, file->bytes.bytes, file->bytes.length);
    pb_close(out, start);
}

static void put_services(struct buffer *out)
{
    static const char *const names[] = {PROGRAMMER_SERVICE, HEALTH_SERVICE};
    const size_t start = pb_open(out, ANSWER_SERVICES);

    for (size_t i = 0; i < FG_COUNT(names); i++) {
        const size_t service = pb_open(out, SERVICES_SERVICE);

        pb_put_text(out, SERVICE_NAME, names[i]);
        pb_close(out, service);
    }
    pb_close(out, start);
}

static void put_answer(struct buffer *out, const struct pb_field *question)
{
    FG_AUTO_FREE char *text = pb_text_of(question);
    const struct proto_file *file =
        question->number == ASK_FILE_BY_NAME ? proto_file_named(text) : proto_file_declaring(text);

    if (!question->number) {
        put_error(out, CODE_INVALID_ARGUMENT, "the request asks nothing");
    } else if (question->number == ASK_SERVICES) {
        put_services(out);
    } else if (!file || question->number == ASK_FILE_WITH_EXTENSION) {
        put_error(out, CODE_NOT_FOUND, "the station has no such file, symbol or extension");
    } else if (question->number == ASK_EXTENSION_NUMBERS) {
        const size_t start = pb_open(out, ANSWER_EXTENSIONS);

        pb_put_text(out, EXTENSIONS_TYPE, text);
        pb_close(out, start);
    } else {
        put_files(out, file);
    }
}

static bool answer(struct rpc *rpc, const struct pb_input *request, struct fg_error *error)
{
    struct pb_field question = {0};
    struct pb_field field;
    AUTO_BUFFER message = {0};
    AUTO_BUFFER out = {0};

    for (struct pb_input input = *request; input.left;) {
        if (!pb_take_field(&input, &field, error))
            return false;
        if (field.number == ASK_HOST)
            pb_put_bytes(&message, ANSWER_HOST, field.bytes.at, field.bytes.left);
        else if (field.number >= ASK_FILE_BY_NAME && field.number <= ASK_SERVICES)
            question = field;
    }
    pb_put_bytes(&message, ANSWER_REQUEST, request->at, request->left);
    put_answer(&message, &question);
    envelope_add(&out, 0, message.bytes, message.length);
    rpc_send(rpc, &out);
    return true;
}

static void answer_next(struct rpc *rpc)
{
    struct buffer *waiting = &((struct reflection *)rpc->state)->waiting;
    struct fg_error error = {FG_OK};

    if (waiting->length && !rpc_has_unsent(rpc)) {
        const struct pb_input request = {(const uint8_t *)waiting->bytes + ENVELOPE_HEAD_SIZE,
                                         envelope_length(waiting->bytes)};

        answer(rpc, &request, &error);
        waiting->length -= ENVELOPE_HEAD_SIZE + request.left;
        memmove(waiting->bytes, request.at + request.left, waiting->length);
    }
    if (error.reason || (!waiting->length && rpc->is_request_whole))
        rpc_end(rpc, &error);
}

static bool on_message(struct rpc *rpc, struct fg_error *error)
{
    struct buffer *waiting = &((struct reflection *)rpc->state)->waiting;

    if (waiting->length > MAX_WAITING_BYTES)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "too many questions wait: read some answers");
    envelope_add(waiting, 0, rpc->message.bytes, rpc->message.length);
    answer_next(rpc);
    return true;
}

static bool on_request(struct rpc *rpc, FG_UNUSED struct fg_error *error)
{
    answer_next(rpc);
    return true;
}

static void clear(struct rpc *rpc)
{
    buffer_free(&((struct reflection *)rpc->state)->waiting);
}

bool reflection_begin(struct rpc *rpc, const char *name, FG_UNUSED struct fg_error *error)
{
    static const struct rpc_handler handler = {
        .on_message = on_message, on_request, .refill = answer_next, .clear = clear};

    if (text_equal(name, "ServerReflectionInfo"))
        rpc->handler = &handler;
    rpc->state = NEW(reflection);
    rpc->deframer.limit = SMALL_MESSAGE;
    return true;
}
