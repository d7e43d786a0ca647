/* WatchEvents, WatchJob and WatchConsole. */
#include "access/tokens.h"
#include "api/api.h"
#include "common/times.h"
#include "model/json.h"

/* A binding gets the word this often, so that it can show that the connection is alive. */
#define QUIET_MS 2000

struct stream {
    struct call call; /* its own copy of who asked, and how */
    char *job;
    int64_t checked_ms; /* when the caller's token was last seen to hold */
    struct fg_error outcome;
    uint64_t cursor;
    bool is_of_jobs; /* sends the whole job, in place of events */
    bool needs_snapshot;
    char *polled; /* of a job of the fleet, which has no events here: what was last sent */
    struct listener listener; /* of a console's stream */
    bool has_ended;
    event_sink *sink;
    void *context;
};

static void send_message(struct stream *stream, const char *name, const struct type *type,
                         const void *message)
{
    AUTO_BUFFER text = {0};

    model_write(&text, stream->call.codec, stream->call.caller.role, type, message);
    stream->sink(stream->context,
                 &(struct event_text){stream->cursor, name, text_or(text.bytes, ""), text.length});
}

static void send_event(struct stream *stream, struct event event)
{
    const char *name = model_chosen(event_type(), &event)->name;

    event.id = stream->cursor;
    if (stream->is_of_jobs)
        send_message(stream, name, job_type(), event.job);
    else
        send_message(stream, name, event_type(), &event);
}

static void send_snapshot(struct stream *stream)
{
    AUTO(job, job);
    bool ok = api_find_job(&stream->call, stream->job, 0, &job, &stream->outcome);

    if (ok)
        send_event(stream, (struct event){.job = &job});
    stream->has_ended = !ok || state_is_final(job.state);
    stream->needs_snapshot = false;
}

/* An outage of the fleet only keeps the stream quiet. */
static bool poll_job(struct stream *stream)
{
    FG_AUTO_FREE char *json = NULL;
    struct fg_error cause;
    AUTO(job, job);
    const bool is_known = api_find_job(&stream->call, stream->job, 0, &job, &cause);

    if (is_known)
        json = model_to_json(job_type(), &job);
    else if (cause.reason != FG_UNAVAILABLE)
        return stream->outcome = cause, false;
    if (json && !text_equal(json, stream->polled)) {
        send_event(stream, (struct event){.job = &job});
        text_replace(&stream->polled, FG_STEAL(json));
    }
    if (is_known && state_is_final(job.state))
        return false;
    usleep(FLEET_POLL_US);
    return !stream->call.station->is_stopping ||
           fg_fail(&stream->outcome, FG_UNAVAILABLE, "the station is stopping");
}

/* The first message comes at once, and tells the client that the station is listening. */
static bool poll_console(struct stream *stream)
{
    const int64_t deadline_ms = monotonic_ms() + QUIET_MS;
    struct fg_error *trouble = &stream->listener.trouble;
    const bool had_trouble = trouble->reason;
    AUTO_BUFFER text = {0};
    bool has_news;

    do {
        console_read(&stream->listener, &text);
        has_news = text.length || !stream->cursor || had_trouble != (trouble->reason != FG_OK);
    } while (!has_news && monotonic_ms() < deadline_ms && !stream->call.station->is_stopping);
    if (has_news) {
        stream->cursor++;
        send_message(stream, "console", console_text_type(),
                     &(struct console_text){text.bytes, trouble->reason ? trouble->message : NULL});
    }
    return !stream->call.station->is_stopping ||
           fg_fail(&stream->outcome, FG_UNAVAILABLE, "the station is stopping");
}

static void on_event(void *context, const struct event_text *event)
{
    struct stream *stream = context;

    if (stream->is_of_jobs) {
        stream->needs_snapshot = true;
    } else {
        stream->sink(stream->context, event);
        stream->has_ended |= stream->job && event->ends_job;
    }
}

bool stream_next(struct stream *stream, event_sink *sink, void *context)
{
    const struct event_view view = {stream->job, stream->call.codec, stream->call.caller.role};
    enum events_outcome outcome = EVENTS_READ;

    stream->sink = sink;
    stream->context = context;
    if (monotonic_ms() - stream->checked_ms >= QUIET_MS) {
        stream->checked_ms = monotonic_ms();
        if (tokens_is_revoked(stream->call.station->store, stream->call.caller.name))
            return fg_fail(&stream->outcome, FG_UNAUTHENTICATED, "the stream's login has ended");
    }
    if (stream->listener.console)
        return poll_console(stream);
    if (fleet_may_have_job(stream->call.fleet, stream->job))
        return poll_job(stream);
    if (!stream->needs_snapshot && !stream->has_ended)
        outcome = events_read(stream->call.station->events, &stream->cursor, &view,
                              monotonic_ms() + QUIET_MS, on_event, stream);
    if (outcome == EVENTS_MISSED && !stream->job)
        send_event(stream, (struct event){.resync = &(struct empty){}});
    if (stream->needs_snapshot || (outcome == EVENTS_MISSED && stream->job))
        send_snapshot(stream);
    if (outcome == EVENTS_STOPPED)
        return fg_fail(&stream->outcome, FG_UNAVAILABLE, "the station is stopping");
    return !stream->has_ended;
}

struct fg_error stream_outcome(const struct stream *stream)
{
    return stream->outcome;
}

void stream_close(struct stream *stream)
{
    if (!stream)
        return;
    console_leave(&stream->listener);
    token_clear(&stream->call.caller);
    free(stream->job);
    free(stream->polled);
    free(stream);
}

static struct stream *stream_open(struct call *call)
{
    struct stream *stream = call->stream = NEW(stream);

    stream->call = (struct call){call->station, call->fleet, .codec = call->codec};
    model_copy(token_type(), &stream->call.caller, &call->caller);
    stream->checked_ms = monotonic_ms();
    return stream;
}

bool api_watch_console(struct call *call, struct name_request *request,
                       FG_UNUSED struct console_text *response, struct fg_error *error)
{
    struct live_socket *socket = sockets_find(&call->station->sockets, request->name, error);

    if (!socket)
        return false;
    if (!socket->board || !board_console(socket->board))
        return fg_fail(error, FG_UNSUPPORTED, "socket %s has no console", request->name);
    console_join(board_console(socket->board), &stream_open(call)->listener);
    return true;
}

bool api_watch_events(struct call *call, struct watch_events_request *request,
                      FG_UNUSED struct event *response, struct fg_error *error)
{
    struct stream *stream = stream_open(call);
    uint64_t latest = events_cursor(call->station->events);
    AUTO(job, job);

    stream->job = FG_STEAL(request->job);
    stream->cursor = request->has_after ? request->after : latest;
    if (!stream->job)
        return true;
    if (!api_find_job(call, stream->job, 0, &job, error))
        return error->reason == FG_UNAVAILABLE;
    /* The event that ended the job may lie before the cursor, and would be waited for in vain. */
    stream->needs_snapshot = !request->has_after || state_is_final(job.state);
    return true;
}

bool api_watch_job(struct call *call, struct id_request *request, FG_UNUSED struct job *response,
                   struct fg_error *error)
{
    if (!request->id)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the request names no job");
    if (!api_watch_events(call, &(struct watch_events_request){FG_STEAL(request->id)}, NULL, error))
        return false;
    call->stream->is_of_jobs = true;
    return true;
}
