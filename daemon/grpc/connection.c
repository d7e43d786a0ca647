#include "grpc/connection.h"

#include "common/times.h"
#include "grpc/bounds.h"
#include "grpc/request.h"

/* Bytes are passed on as they come, so a window costs no memory here. */
#define STREAM_WINDOW (4 * FG_MIB)
#define CONNECTION_WINDOW (8 * FG_MIB)
#define READ_BYTES (4 * TRANSPORT_READ_BYTES)
#define MAX_CONTINUATIONS 8
#define MAX_QUEUED_FRAMES 2000

static struct rpc *rpc_of(nghttp2_session *h2, int32_t id)
{
    return nghttp2_session_get_stream_user_data(h2, id);
}

static void dismiss(struct connection *connection, nghttp2_error_code code)
{
    nghttp2_session_terminate_session(connection->session.h2, code);
}

static int on_begin_frame(FG_UNUSED nghttp2_session *h2, const nghttp2_frame_hd *head,
                          void *context)
{
    struct connection *connection = context;

    connection->continuations =
        head->type == NGHTTP2_CONTINUATION ? connection->continuations + 1 : 0;
    return connection->continuations > MAX_CONTINUATIONS ? NGHTTP2_ERR_CALLBACK_FAILURE : 0;
}

static bool is_request_head(const nghttp2_frame *frame)
{
    return frame->hd.type == NGHTTP2_HEADERS && frame->headers.cat == NGHTTP2_HCAT_REQUEST;
}

static int on_begin_headers(nghttp2_session *h2, const nghttp2_frame *frame, void *context)
{
    struct connection *connection = context;

    if (!is_request_head(frame))
        return 0;
    connection->used_ms = connection->heard_ms;
    return nghttp2_session_set_stream_user_data(
        h2, frame->hd.stream_id, rpc_open(&connection->session, frame->hd.stream_id));
}

static int on_header(nghttp2_session *h2, const nghttp2_frame *frame, const uint8_t *name,
                     FG_UNUSED size_t name_length, const uint8_t *value,
                     FG_UNUSED size_t value_length, FG_UNUSED uint8_t flags,
                     FG_UNUSED void *context)
{
    struct rpc *rpc = rpc_of(h2, frame->hd.stream_id);

    if (rpc && is_request_head(frame) && rpc->head.size <= MAX_HEADER_BYTES)
        request_add_header(rpc, (const char *)name, (const char *)value);
    return 0;
}

static int on_data(nghttp2_session *h2, FG_UNUSED uint8_t flags, int32_t id, const uint8_t *bytes,
                   size_t length, FG_UNUSED void *context)
{
    struct rpc *rpc = rpc_of(h2, id);

    if (rpc)
        request_add_bytes(rpc, bytes, length);
    return 0;
}

static bool ends_stream(const nghttp2_frame *frame)
{
    return (frame->hd.type == NGHTTP2_HEADERS || frame->hd.type == NGHTTP2_DATA) &&
           (frame->hd.flags & NGHTTP2_FLAG_END_STREAM);
}

static int on_frame(nghttp2_session *h2, const nghttp2_frame *frame, void *context)
{
    struct connection *connection = context;
    struct rpc *rpc = rpc_of(h2, frame->hd.stream_id);

    connection->has_greeted = true;
    if (rpc && is_request_head(frame) && !rpc->has_ended)
        request_begin(rpc);
    if (rpc && ends_stream(frame) && request_finish(rpc)) {
        if (connection->ready)
            poller_hand_on(connection->session.hub->poller, &connection->ready->chore);
        connection->ready = rpc;
    }
    return 0;
}

static int on_frame_sent(nghttp2_session *h2, const nghttp2_frame *frame, FG_UNUSED void *context)
{
    struct rpc *rpc = rpc_of(h2, frame->hd.stream_id);

    if (!rpc || !ends_stream(frame))
        return 0;
    rpc->is_answered = true;
    /* The answer has come before the request's end, and the client may spare itself the rest. */
    if (!rpc->is_request_whole)
        nghttp2_submit_rst_stream(h2, NGHTTP2_FLAG_NONE, rpc->id, NGHTTP2_NO_ERROR);
    return 0;
}

/* Whichever side has reset it, a stream that is opened only to be dropped costs the station work.
 */
static int on_stream_close(nghttp2_session *h2, int32_t id, FG_UNUSED uint32_t code, void *context)
{
    struct connection *connection = context;
    struct rpc *rpc = rpc_of(h2, id);

    if (!rpc)
        return 0;
    if (!rpc->is_answered) {
        const int64_t now_ms = monotonic_ms();

        connection->reset_clear_ms = FG_MAX(connection->reset_clear_ms, now_ms) + RESET_INTERVAL_MS;
        if (connection->reset_clear_ms - now_ms > RESET_BURST * RESET_INTERVAL_MS)
            dismiss(connection, NGHTTP2_ENHANCE_YOUR_CALM);
    }
    nghttp2_session_set_stream_user_data(h2, id, NULL);
    rpc_close(rpc);
    return 0;
}

static bool start_http2(struct connection *connection)
{
    static const nghttp2_settings_entry settings[] = {
        {NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, MAX_STREAMS},
        {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, STREAM_WINDOW},
        {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, MAX_HEADER_BYTES}};
    nghttp2_session **h2 = &connection->session.h2;
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *options = NULL;
    bool ok = nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&options) == 0;

    if (ok) {
        nghttp2_session_callbacks_set_on_begin_frame_callback(callbacks, on_begin_frame);
        nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, on_begin_headers);
        nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
        nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, on_frame_sent);
        nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_close);
        nghttp2_option_set_no_closed_streams(options, true);
        ok = nghttp2_session_server_new2(h2, callbacks, connection, options) == 0 &&
             nghttp2_submit_settings(*h2, NGHTTP2_FLAG_NONE, settings, FG_COUNT(settings)) == 0 &&
             nghttp2_session_set_local_window_size(*h2, NGHTTP2_FLAG_NONE, 0, CONNECTION_WINDOW) ==
                 0;
    }
    nghttp2_option_del(options);
    nghttp2_session_callbacks_del(callbacks);
    return ok;
}

/* With the mutex held, like all that follow and are static. */
static void tear_down(struct connection *connection)
{
    struct session *session = &connection->session;

    nghttp2_session_del(FG_STEAL(session->h2));
    while (!TAILQ_EMPTY(&session->rpcs))
        rpc_close(TAILQ_FIRST(&session->rpcs));
    transport_close(&session->transport);
    buffer_free(&session->out);
    text_replace(&session->address, NULL);
    last_login_clear(&session->last_login);
    connection->is_open = false;
}

static void hang_up(struct connection *connection, nghttp2_error_code code)
{
    dismiss(connection, code);
    session_flush(&connection->session);
    tear_down(connection);
}

static void flush(struct connection *connection)
{
    session_flush(&connection->session);
    if (connection->session.is_over)
        tear_down(connection);
}

/* Its flush is then soon enough, and the client's next request does not wake a second thread. */
static bool answers_at_once(const struct connection *connection)
{
    return connection->ready && connection->ready->is_brief && !connection->ready->has_ended &&
           !connection->session.is_over;
}

static void receive(struct connection *connection)
{
    static const char not_http2[] =
        "HTTP/1.1 505 HTTP Version Not Supported\r\nContent-Type: text/plain\r\nConnection: "
        "close\r\n\r\nThis is the station's gRPC port. REST and the page are on its HTTP port.\n";
    struct session *session = &connection->session;
    uint8_t bytes[READ_BYTES];
    ssize_t count = transport_read(&session->transport, bytes, sizeof(bytes));

    session->watched = 0;
    session->is_over |= count < 0;
    if (count > 0 && !session->is_over) {
        connection->heard_ms = monotonic_ms();
        connection->has_pinged = false;
        count = nghttp2_session_mem_recv(session->h2, bytes, (size_t)count);
    }
    if (count == NGHTTP2_ERR_BAD_CLIENT_MAGIC) {
        transport_write(&session->transport, not_http2, sizeof(not_http2) - 1);
        tear_down(connection);
    } else if (count < 0 ||
               nghttp2_session_get_outbound_queue_size(session->h2) > MAX_QUEUED_FRAMES) {
        hang_up(connection, NGHTTP2_ENHANCE_YOUR_CALM);
    } else if (!answers_at_once(connection)) {
        flush(connection);
    }
}

static bool serve(struct chore *chore)
{
    struct connection *connection = (struct connection *)chore;
    struct rpc *ready;

    pthread_mutex_lock(&connection->session.mutex);
    if (connection->is_open)
        receive(connection);
    ready = FG_STEAL(connection->ready);
    pthread_mutex_unlock(&connection->session.mutex);
    return !ready || ready->chore.run(&ready->chore);
}

void connection_init(struct connection *connection, struct hub *hub, bool is_spare)
{
    connection->session =
        (struct session){{serve}, PTHREAD_MUTEX_INITIALIZER, hub, .is_spare = is_spare};
    TAILQ_INIT(&connection->session.rpcs);
}

void connection_open(struct connection *connection, int fd, char *address)
{
    struct session *session = &connection->session;
    LOCKED(&session->mutex);

    session->address = address;
    session->is_over = connection->has_greeted = connection->has_pinged = false;
    session->sent = connection->continuations = 0;
    session->watched = EPOLLIN;
    connection->opened_ms = connection->heard_ms = connection->used_ms =
        connection->reset_clear_ms = monotonic_ms();
    connection->is_open = true;
    if (!transport_open(&session->transport, fd, &session->hub->tls) || !start_http2(connection) ||
        !poller_watch(session->hub->poller, fd, EPOLLIN, &session->chore))
        tear_down(connection);
}

static bool has_stalled(const struct connection *connection, int64_t now_ms)
{
    const struct session *session = &connection->session;
    const int64_t timeout_ms = session->hub->timeout_ms;

    return (!connection->has_greeted && now_ms > connection->opened_ms + timeout_ms) ||
           (session->sent < session->out.length && now_ms > session->sent_ms + timeout_ms) ||
           (connection->has_pinged && now_ms > connection->pinged_ms + timeout_ms);
}

static void tend(struct connection *connection)
{
    struct session *session = &connection->session;
    const int64_t now_ms = monotonic_ms();
    struct rpc *rpc;

    if (has_stalled(connection, now_ms) ||
        (session->is_spare && now_ms > connection->opened_ms + SPARE_LIFE_MS)) {
        hang_up(connection, NGHTTP2_ENHANCE_YOUR_CALM);
        return;
    }
    if (TAILQ_EMPTY(&session->rpcs))
        return;
    TAILQ_FOREACH(rpc, &session->rpcs, link) {
        if (rpc->counter == &session->hub->calls)
            connection->used_ms = now_ms;
        request_tend(rpc, now_ms);
    }
    /* A quiet stream would else outlive a client that has lost its power or its network. */
    if (!connection->has_pinged && now_ms > connection->heard_ms + session->hub->timeout_ms) {
        connection->has_pinged = true;
        connection->pinged_ms = now_ms;
        nghttp2_submit_ping(session->h2, NGHTTP2_FLAG_NONE, NULL);
    }
    flush(connection);
}

bool connection_tend(struct connection *connection)
{
    if (!connection->is_open)
        return true;
    if (pthread_mutex_trylock(&connection->session.mutex) != 0)
        return false;
    if (connection->is_open)
        tend(connection);
    pthread_mutex_unlock(&connection->session.mutex);
    return true;
}

bool connection_evict(struct connection *connection)
{
    struct session *session = &connection->session;
    struct rpc *rpc;
    bool is_idle;

    if (pthread_mutex_trylock(&session->mutex) != 0)
        return false;
    is_idle = monotonic_ms() > connection->used_ms + session->hub->timeout_ms;
    TAILQ_FOREACH(rpc, &session->rpcs, link)
        is_idle &= rpc->counter != &session->hub->calls;
    if (connection->is_open && is_idle)
        hang_up(connection, NGHTTP2_NO_ERROR);
    pthread_mutex_unlock(&session->mutex);
    return !connection->is_open;
}

void connection_wind_up(struct connection *connection)
{
    struct session *session = &connection->session;
    LOCKED(&session->mutex);
    struct rpc *rpc;

    if (!connection->is_open)
        return;
    TAILQ_FOREACH(rpc, &session->rpcs, link) {
        request_tend(rpc, monotonic_ms());
        if (!rpc->is_running)
            rpc_end(rpc, &(struct fg_error){FG_UNAVAILABLE, "the station is stopping"});
    }
    nghttp2_submit_goaway(session->h2, NGHTTP2_FLAG_NONE,
                          nghttp2_session_get_last_proc_stream_id(session->h2), NGHTTP2_NO_ERROR,
                          NULL, 0);
    flush(connection);
}

void connection_close(struct connection *connection)
{
    LOCKED(&connection->session.mutex);

    if (connection->is_open)
        hang_up(connection, NGHTTP2_NO_ERROR);
}
