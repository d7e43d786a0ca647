#include "grpc/rpc.h"

#include "api/transfers.h"
#include "common/times.h"
#include "grpc/bounds.h"
#include "grpc/status.h"

struct rpc *rpc_open(struct session *session, int32_t id)
{
    const struct hub *hub = session->hub;
    struct rpc *rpc = NEW(rpc);

    rpc->session = session;
    rpc->id = id;
    rpc->call = (struct call){
        hub->station, hub->fleet, {-1}, {-1}, .address = xstrdup(session->address), CODEC_BINARY};
    rpc->call.token_changes = *store_token_changes(hub->station->store);
    rpc->moved_ms = monotonic_ms();
    rpc->request_due_ms = rpc->moved_ms + hub->timeout_ms;
    pthread_cond_init(&rpc->has_drained, NULL);
    TAILQ_INSERT_TAIL(&session->rpcs, rpc, link);
    return rpc;
}

void rpc_forget_head(struct rpc *rpc)
{
    struct request_head *head = &rpc->head;

    free(head->verb);
    free(head->path);
    free(head->content_type);
    free(head->authorization);
    free(head->origin);
    free(head->timeout);
    free(head->encoding);
    free(head->accepted_encodings);
    *head = (struct request_head){0};
}

bool rpc_hold(struct rpc *rpc, size_t length, struct fg_error *error)
{
    const size_t total = atomic_fetch_add(&rpc->session->hub->held_bytes, length) + length;

    rpc->held_bytes += length;
    return rpc->held_bytes <= SMALL_MESSAGE || total <= MESSAGE_BUDGET ||
           fg_fail(error, FG_LIMIT_EXCEEDED, "too many large requests are under way: try again");
}

void rpc_unhold(struct rpc *rpc)
{
    rpc->session->hub->held_bytes -= rpc->held_bytes;
    rpc->held_bytes = 0;
    buffer_free(&rpc->message);
}

static void free_if_done(struct rpc *rpc)
{
    if (!rpc->is_closed || rpc->is_running)
        return;
    if (rpc->handler && rpc->handler->clear)
        rpc->handler->clear(rpc);
    free(rpc->state);
    rpc_forget_head(rpc);
    rpc_unhold(rpc);
    deframer_free(&rpc->deframer);
    buffer_free(&rpc->out);
    call_end(&rpc->call);
    if (rpc->counter)
        --*rpc->counter;
    free(rpc);
}

static void settle(struct rpc *rpc)
{
    rpc->has_ended = true;
    rpc->call.is_abandoned = true;
    pthread_cond_signal(&rpc->has_drained);
}

/* A quiet stream takes seconds to notice, and its client may be back at once. */
static void make_room(struct rpc *rpc)
{
    atomic_uint *left_calls = &rpc->session->hub->left_calls;

    if (++*left_calls > MAX_LEFT_CALLS) {
        --*left_calls;
        return;
    }
    --*rpc->counter;
    rpc->counter = left_calls;
}

void rpc_close(struct rpc *rpc)
{
    TAILQ_REMOVE(&rpc->session->rpcs, rpc, link);
    rpc->is_closed = true;
    settle(rpc);
    if (rpc->is_running)
        make_room(rpc);
    free_if_done(rpc);
}

void rpc_release(struct rpc *rpc)
{
    rpc->is_running = false;
    free_if_done(rpc);
}

bool rpc_has_unsent(const struct rpc *rpc)
{
    return rpc->sent < rpc->out.length + rpc->file.length;
}

void rpc_flush(struct rpc *rpc)
{
    if (!rpc->is_closed)
        session_flush(rpc->session);
}

bool rpc_drain(struct rpc *rpc)
{
    while (!rpc->has_ended && rpc_has_unsent(rpc))
        pthread_cond_wait(&rpc->has_drained, &rpc->session->mutex);
    return !rpc->has_ended;
}

static ssize_t read_answer(nghttp2_session *h2, int32_t id, uint8_t *out, size_t room,
                           uint32_t *flags, nghttp2_data_source *source, FG_UNUSED void *context)
{
    struct rpc *rpc = source->ptr;
    const ssize_t count = download_read(&rpc->out, &rpc->file, rpc->sent, out, room);
    AUTO_HEADERS trailers = {0};

    if (count < 0)
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    rpc->sent += (uint64_t)count;
    rpc->moved_ms = monotonic_ms();
    if (rpc_has_unsent(rpc))
        return count;
    rpc->sent = rpc->out.length = rpc->file.length = 0;
    pthread_cond_signal(&rpc->has_drained);
    if (!rpc->has_ended && rpc->handler->refill)
        rpc->handler->refill(rpc);
    if (rpc_has_unsent(rpc))
        return count ? count : read_answer(h2, id, out, room, flags, source, context);
    if (!rpc->has_ended)
        return count ? count : NGHTTP2_ERR_DEFERRED;
    *flags |= NGHTTP2_DATA_FLAG_EOF | NGHTTP2_DATA_FLAG_NO_END_STREAM;
    headers_add_status(&trailers, rpc->code, &rpc->error);
    return nghttp2_submit_trailer(h2, id, trailers.items, trailers.count) == 0
               ? count
               : NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
}

/* A call that ends before it has said anything has its status in its only headers. */
static void start_or_resume(struct rpc *rpc)
{
    const nghttp2_data_provider provider = {{.ptr = rpc}, read_answer};
    nghttp2_session *h2 = rpc->session->h2;
    AUTO_HEADERS headers = {0};

    if (rpc->has_started_answer) {
        nghttp2_session_resume_data(h2, rpc->id);
        return;
    }
    rpc->has_started_answer = true;
    headers_add_start(&headers, rpc->http_status, rpc->answers_in_gzip && !rpc->has_ended);
    if (rpc->has_ended)
        headers_add_status(&headers, rpc->code, &rpc->error);
    if (nghttp2_submit_response(h2, rpc->id, headers.items, headers.count,
                                rpc->has_ended ? NULL : &provider) != 0)
        rpc_reset(rpc, NGHTTP2_INTERNAL_ERROR);
}

void rpc_send(struct rpc *rpc, const struct buffer *envelopes)
{
    if (rpc->has_ended)
        return;
    if (!rpc_has_unsent(rpc))
        rpc->moved_ms = monotonic_ms();
    if (envelopes->length)
        buffer_add(&rpc->out, envelopes->bytes, envelopes->length);
    start_or_resume(rpc);
}

void rpc_send_file(struct rpc *rpc, const struct buffer *envelopes)
{
    rpc_send(rpc, envelopes);
    if (!rpc->has_ended)
        rpc->file = rpc->call.download;
}

void rpc_end(struct rpc *rpc, const struct fg_error *outcome)
{
    if (rpc->has_ended)
        return;
    if (!rpc_has_unsent(rpc))
        rpc->moved_ms = monotonic_ms();
    rpc->error = *outcome;
    if (!rpc->code)
        rpc->code = code_of(outcome->reason);
    settle(rpc);
    start_or_resume(rpc);
}

void rpc_reset(struct rpc *rpc, nghttp2_error_code code)
{
    /* Should anything still go out before the reset, it must not say that all was well. */
    if (!rpc->code) {
        rpc->code = CODE_INTERNAL;
        fg_error_set(&rpc->error, FG_CANCELLED, "the call was cut off");
    }
    rpc->deadline_ms = 0;
    rpc->moved_ms = monotonic_ms();
    settle(rpc);
    nghttp2_submit_rst_stream(rpc->session->h2, NGHTTP2_FLAG_NONE, rpc->id, code);
}
