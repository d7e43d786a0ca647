/* Answers: messages, refusals and streams. */
#include "http/exchange.h"
#include "model/json.h"
#include "support/system.h"

#include <sys/resource.h>

#define STREAM_BLOCK (8 * FG_KIB)
#define LISTENER_NICENESS 10

enum MHD_Result reply(struct exchange *exchange, unsigned status, const char *content_type,
                      struct MHD_Response *response)
{
    enum MHD_Result result;

    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", content_type);
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cross-Origin-Resource-Policy", "same-origin");
    result = MHD_queue_response(exchange->connection, status, response);
    MHD_destroy_response(response);
    return result;
}

enum MHD_Result reply_message(struct exchange *exchange, unsigned status, const struct type *type,
                              const void *message)
{
    char *json = model_to_json(type, message);
    size_t length = strlen(json);

    json[length] = '\n';
    return reply(exchange, status, "application/json",
                 MHD_create_response_from_buffer(length + 1, json, MHD_RESPMEM_MUST_FREE));
}

static const char *code_of(enum fg_reason reason, unsigned *status)
{
    static const struct {
        enum fg_reason reason;
        const char *code;
        unsigned status;
    } rows[] = {
        {FG_NOT_FOUND, "not_found", MHD_HTTP_NOT_FOUND},
        {FG_ALREADY_EXISTS, "already_exists", MHD_HTTP_CONFLICT},
        {FG_IN_USE, "failed_precondition", MHD_HTTP_CONFLICT},
        {FG_SOCKET_OFFLINE, "failed_precondition", MHD_HTTP_CONFLICT},
        {FG_NO_CHIP, "failed_precondition", MHD_HTTP_CONFLICT},
        {FG_LIMIT_EXCEEDED, "resource_exhausted", MHD_HTTP_TOO_MANY_REQUESTS},
        {FG_NO_MEMORY, "resource_exhausted", MHD_HTTP_TOO_MANY_REQUESTS},
        {FG_PERMISSION_DENIED, "permission_denied", MHD_HTTP_FORBIDDEN},
        {FG_STORAGE_ERROR, "internal", MHD_HTTP_INTERNAL_SERVER_ERROR},
    };

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        if (rows[i].reason == reason) {
            *status = rows[i].status;
            return rows[i].code;
        }
    }
    *status = MHD_HTTP_BAD_REQUEST;
    return "invalid_argument";
}

enum MHD_Result reply_refusal(struct exchange *exchange)
{
    struct fg_error *error = &exchange->error;
    unsigned status;
    const struct refusal refusal = {(char *)code_of(error->reason, &status), error->message,
                                    (char *)fg_reason_name(error->reason)};

    if (status == MHD_HTTP_INTERNAL_SERVER_ERROR)
        log_line(LOG_ERR, "%s %.100s: %s", exchange->verb, exchange->path, error->message);
    return reply_message(exchange, exchange->status ? exchange->status : status, refusal_type(),
                         &refusal);
}

struct feed {
    struct stream *stream;
    const struct framing *framing;
    struct buffer pending;
    size_t sent;
    bool has_ended;
};

static ssize_t feed_read(void *context, FG_UNUSED uint64_t position, char *out, size_t room)
{
    struct feed *feed = context;
    size_t count;

    while (feed->sent == feed->pending.length) {
        if (feed->has_ended)
            return MHD_CONTENT_READER_END_OF_STREAM;
        feed->sent = feed->pending.length = 0;
        feed->has_ended = !stream_next(feed->stream, feed->framing->message, &feed->pending);
        if (feed->has_ended && feed->framing->close)
            feed->framing->close(&feed->pending);
        else if (!feed->has_ended && !feed->pending.length)
            feed->framing->quiet(&feed->pending);
    }
    count = FG_MIN(room, feed->pending.length - feed->sent);
    memcpy(out, feed->pending.bytes + feed->sent, count);
    feed->sent += count;
    return (ssize_t)count;
}

static void feed_free(void *context)
{
    struct feed *feed = context;

    stream_close(feed->stream);
    buffer_free(&feed->pending);
    free(feed);
}

enum MHD_Result reply_stream(struct exchange *exchange, const struct framing *framing)
{
    struct feed *feed = NEW(feed);
    struct MHD_Response *response;

    *feed = (struct feed){FG_STEAL(exchange->call.stream), framing};
    if (framing->open)
        framing->open(&feed->pending);
    /* On Linux this is the thread's alone: a listener yields to the workers. */
    setpriority(PRIO_PROCESS, (id_t)gettid(), LISTENER_NICENESS);
    response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK, feed_read, feed,
                                                 feed_free);
    if (!response)
        feed_free(feed);
    return reply(exchange, MHD_HTTP_OK, framing->content_type, response);
}
