/* Answers: messages, refusals and streams. */
#include "common/log.h"
#include "common/threads.h"
#include "http/exchange.h"
#include "model/json.h"

#include <poll.h>

#define STREAM_BLOCK (8 * FG_KIB)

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
    MHD_add_response_header(response, "Referrer-Policy", "no-referrer");
    MHD_add_response_header(
        response, "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'; require-trusted-types-for 'script'");
    if (status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
    result = MHD_queue_response(exchange->connection, status, response);
    MHD_destroy_response(response);
    return result;
}

enum MHD_Result reply_text(struct exchange *exchange, unsigned status, const char *content_type,
                           char *text)
{
    size_t length = strlen(text);

    if (!length || text[length - 1] != '\n')
        text[length++] = '\n';
    return reply(exchange, status, content_type,
                 MHD_create_response_from_buffer(length, text, MHD_RESPMEM_MUST_FREE));
}

enum MHD_Result reply_message(struct exchange *exchange, unsigned status, const struct type *type,
                              const void *message)
{
    return reply_text(exchange, status, "application/json",
                      model_to_json_for(exchange->call.caller.role, type, message));
}

enum MHD_Result reply_refusal(struct exchange *exchange)
{
    struct fg_error *error = &exchange->error;
    unsigned status;
    const struct refusal refusal = refusal_of(error, &status);

    if (status == MHD_HTTP_INTERNAL_SERVER_ERROR)
        log_line(LOG_ERR, "%s %.100s: %s", exchange->verb, exchange->path, error->message);
    return reply_message(exchange, exchange->status ? exchange->status : status, refusal_type(),
                         &refusal);
}

struct feed {
    struct stream *stream;
    struct framing framing;
    struct MHD_Connection *connection;
    struct buffer pending;
    size_t sent;
    bool has_ended;
};

/* With no heartbeat to send, nothing else would show a hang-up. */
static bool keep_quiet(struct MHD_Connection *connection)
{
    struct pollfd peer = {
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
        POLLRDHUP};

    return poll(&peer, 1, 0) <= 0;
}

static ssize_t feed_read(void *context, FG_UNUSED uint64_t position, char *out, size_t room)
{
    struct feed *feed = context;
    size_t count;

    while (feed->sent == feed->pending.length) {
        struct fg_error outcome;

        if (feed->has_ended)
            return MHD_CONTENT_READER_END_OF_STREAM;
        feed->sent = feed->pending.length = 0;
        feed->has_ended = !stream_next(feed->stream, feed->framing.message, &feed->pending);
        outcome = stream_outcome(feed->stream);
        if (feed->has_ended && feed->framing.close)
            feed->framing.close(&feed->pending, &outcome);
        if (feed->has_ended || feed->pending.length)
            continue;
        if (!feed->framing.quiet)
            return keep_quiet(feed->connection) ? 0 : MHD_CONTENT_READER_END_WITH_ERROR;
        feed->framing.quiet(&feed->pending);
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

enum MHD_Result reply_stream(struct exchange *exchange, struct framing framing)
{
    struct feed *feed = NEW(feed);
    struct MHD_Response *response;

    *feed = (struct feed){FG_STEAL(exchange->call.stream), framing, exchange->connection};
    if (framing.open)
        framing.open(&feed->pending);
    thread_give_way();
    response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK, feed_read, feed,
                                                 feed_free);
    if (!response)
        feed_free(feed);
    return reply(exchange, MHD_HTTP_OK, framing.content_type, response);
}
