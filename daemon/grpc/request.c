#include "grpc/request.h"

#include "common/times.h"
#include "grpc/bounds.h"
#include "grpc/services.h"

#include <strings.h>

#define HEADER_OVERHEAD 32
#define MAX_TIMEOUT_DIGITS 8

/* Sets a status that the reason's own would not give. Always false. */
#define rpc_fail(rpc, status, ...) ((rpc)->code = (status), fg_fail(__VA_ARGS__))

void request_add_header(struct rpc *rpc, const char *name, const char *value)
{
    struct request_head *head = &rpc->head;
    const struct {
        const char *name;
        char **value;
    } wanted[] = {{":method", &head->verb},
                  {":path", &head->path},
                  {"content-type", &head->content_type},
                  {"authorization", &head->authorization},
                  {"origin", &head->origin},
                  {"grpc-timeout", &head->timeout},
                  {"grpc-encoding", &head->encoding},
                  {"grpc-accept-encoding", &head->accepted_encodings}};

    head->size += strlen(name) + strlen(value) + HEADER_OVERHEAD;
    for (size_t i = 0; i < FG_COUNT(wanted) && head->size <= MAX_HEADER_BYTES; i++)
        if (!*wanted[i].value && strcmp(wanted[i].name, name) == 0)
            *wanted[i].value = xstrdup(value);
}

static bool is_type(const char *given, const char *type)
{
    return strncasecmp(given, type, strlen(type)) == 0 && strchr("; ", given[strlen(type)]);
}

/* What is not gRPC gets an HTTP status too, since its sender would take 200 for success. */
static bool check_protocol(struct rpc *rpc, struct fg_error *error)
{
    const struct request_head *head = &rpc->head;
    const char *type = text_or(head->content_type, "");

    if (head->size > MAX_HEADER_BYTES)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "the headers are larger than the limit of %u KiB",
                       MAX_HEADER_BYTES / FG_KIB);
    if (!is_type(type, "application/grpc") && !is_type(type, "application/grpc+proto")) {
        rpc->http_status = 415;
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "this port takes application/grpc: REST, Connect and the page are on the "
                       "station's HTTP port");
    }
    if (!text_equal(head->verb, "POST")) {
        rpc->http_status = 405;
        return fg_fail(error, FG_INVALID_ARGUMENT, "gRPC takes POST");
    }
    /* A browser names the page in each POST, and no page is served from this port. */
    return !head->origin || fg_fail(error, FG_PERMISSION_DENIED,
                                    "a page from \"%.80s\" may not use this station", head->origin);
}

static bool read_encodings(struct rpc *rpc, struct fg_error *error)
{
    const struct request_head *head = &rpc->head;
    AUTO_TEXTS accepted = {0};

    if (!head->encoding || text_equal(head->encoding, "identity"))
        return true;
    if (!text_equal(head->encoding, "gzip"))
        return fg_fail(error, FG_UNIMPLEMENTED, "the encodings are identity and gzip, not %.40s",
                       head->encoding);
    accepted = texts_split(text_or(head->accepted_encodings, ""), ",");
    rpc->deframer.takes_gzip = true;
    rpc->answers_in_gzip = texts_have(&accepted, "gzip");
    return true;
}

static bool read_timeout(struct rpc *rpc, struct fg_error *error)
{
    static const char units[] = "HMSmun";
    static const double unit_ms[] = {3600e3, 60e3, 1e3, 1, 1e-3, 1e-6};
    const char *text = rpc->head.timeout;
    const size_t digits = text ? strspn(text, "0123456789") : 0;
    const char *unit = digits && text[digits] ? strchr(units, text[digits]) : NULL;
    double timeout_ms;

    if (!text)
        return true;
    if (!unit || digits > MAX_TIMEOUT_DIGITS || text[digits + 1])
        return rpc_fail(rpc, CODE_INTERNAL, error, FG_INVALID_ARGUMENT,
                        "grpc-timeout must be up to 8 digits and a unit, not \"%.40s\"", text);
    timeout_ms = (double)strtoul(text, NULL, 10) * unit_ms[unit - units];
    /* The clock's present millisecond has partly gone, and no call may end early. */
    rpc->deadline_ms = monotonic_ms() + (int64_t)timeout_ms + (timeout_ms < 1 ? 0 : 2);
    poller_set_alarm(rpc->session->hub->poller, rpc->deadline_ms);
    return true;
}

static bool take_place(struct rpc *rpc, atomic_uint *counter, struct fg_error *error)
{
    rpc->counter = counter;
    return ++*counter <= MAX_CALLS ||
           fg_fail(error, FG_LIMIT_EXCEEDED, "the station has its limit of %d gRPC calls",
                   MAX_CALLS);
}

static bool route(struct rpc *rpc, struct fg_error *error)
{
    static const struct {
        const char *prefix;
        __typeof__(programmer_begin) *begin;
        bool needs_login;
    } services[] = {{"/" PROGRAMMER_SERVICE "/", programmer_begin, true},
                    {"/" HEALTH_SERVICE "/", health_begin, false},
                    {"/grpc.reflection.v1.ServerReflection/", reflection_begin, true},
                    {"/grpc.reflection.v1alpha.ServerReflection/", reflection_begin, true}};
    const char *path = text_or(rpc->head.path, "");
    struct hub *hub = rpc->session->hub;

    for (size_t i = 0; i < FG_COUNT(services); i++) {
        const size_t length = strlen(services[i].prefix);
        const bool needs_login = services[i].needs_login;
        atomic_uint *counter = needs_login ? &hub->calls
                               : text_equal(path, "/" HEALTH_SERVICE "/Watch")
                                   ? &hub->health_watches
                                   : &hub->anonymous_calls;

        if (strncmp(path, services[i].prefix, length) != 0)
            continue;
        if ((needs_login && !gate_log_in(hub->gate, rpc->call.address, rpc->head.authorization,
                                         &rpc->session->last_login, &rpc->call.caller, error)) ||
            !take_place(rpc, counter, error) || !services[i].begin(rpc, path + length, error))
            return false;
    }
    return rpc->handler || fg_fail(error, FG_UNIMPLEMENTED, "there is no method %.100s", path);
}

static bool take(void *context, const uint8_t *bytes, size_t length, struct fg_error *error)
{
    struct rpc *rpc = context;
    const size_t before = rpc->message.length;

    if (!rpc->handler->take)
        buffer_add(&rpc->message, bytes, length);
    else if (!rpc->handler->take(rpc, bytes, length, error))
        return false;
    return rpc_hold(rpc, rpc->message.length - before, error);
}

static bool end_message(void *context, struct fg_error *error)
{
    struct rpc *rpc = context;

    if (!rpc->handler->on_message)
        return true;
    if (!rpc->handler->on_message(rpc, error))
        return false;
    rpc_unhold(rpc);
    return true;
}

static void refuse(struct rpc *rpc, const struct fg_error *error)
{
    if (rpc->deframer.is_broken)
        rpc->code = CODE_INTERNAL;
    rpc_end(rpc, error);
    rpc_unhold(rpc);
}

void request_begin(struct rpc *rpc)
{
    struct fg_error error;

    if (check_protocol(rpc, &error) &&
        (!rpc->session->is_spare ||
         fg_fail(&error, FG_LIMIT_EXCEEDED, "the station has its limit of %d gRPC connections",
                 MAX_CONNECTIONS)) &&
        read_timeout(rpc, &error) && read_encodings(rpc, &error) && route(rpc, &error)) {
        rpc->deframer.takes_many = rpc->handler->on_message;
        rpc->deframer.take = take;
        rpc->deframer.end = end_message;
        rpc->deframer.context = rpc;
    } else {
        refuse(rpc, &error);
    }
    rpc_forget_head(rpc);
}

void request_add_bytes(struct rpc *rpc, const uint8_t *bytes, size_t length)
{
    struct fg_error error;

    if (rpc->has_ended)
        return;
    if (!deframer_add(&rpc->deframer, bytes, length, &error))
        refuse(rpc, &error);
    /* Each byte earns the client time. */
    rpc->request_due_ms += (int64_t)length;
    rpc->moved_ms = monotonic_ms();
}

static bool run(struct chore *chore)
{
    struct rpc *rpc = (struct rpc *)chore;
    struct session *session = rpc->session;
    const bool is_of_use = rpc->call.is_abandoned || rpc->handler->run(rpc);
    LOCKED(&session->mutex);

    rpc_release(rpc);
    return is_of_use;
}

static void check_deadline(struct rpc *rpc, int64_t now_ms)
{
    if (!rpc->deadline_ms || now_ms < rpc->deadline_ms)
        return;
    rpc->deadline_ms = 0;
    if (rpc_has_unsent(rpc)) {
        rpc_reset(rpc, NGHTTP2_CANCEL);
    } else if (!rpc->has_ended) {
        rpc->code = CODE_DEADLINE_EXCEEDED;
        rpc_end(rpc, &(struct fg_error){FG_CANCELLED, "the call's deadline has passed"});
    }
}

bool request_finish(struct rpc *rpc)
{
    struct fg_error error;

    rpc->is_request_whole = true;
    check_deadline(rpc, monotonic_ms());
    if (rpc->has_ended)
        return false;
    if (!deframer_finish(&rpc->deframer, &error) ||
        (rpc->handler->on_request && !rpc->handler->on_request(rpc, &error))) {
        refuse(rpc, &error);
        return false;
    }
    rpc->chore.run = run;
    rpc->is_running = rpc->handler->run;
    return rpc->is_running;
}

/* A stream of requests may rest between its messages for as long as it likes. */
static bool is_request_late(struct rpc *rpc, int64_t now_ms)
{
    const int64_t timeout_ms = rpc->session->hub->timeout_ms;

    if (rpc->deframer.takes_many && deframer_is_between_messages(&rpc->deframer)) {
        rpc->request_due_ms = now_ms + timeout_ms;
        return false;
    }
    return !rpc->is_request_whole &&
           now_ms > FG_MIN(rpc->request_due_ms, rpc->moved_ms + timeout_ms);
}

void request_tend(struct rpc *rpc, int64_t now_ms)
{
    struct hub *hub = rpc->session->hub;

    check_deadline(rpc, now_ms);
    if (rpc->deadline_ms)
        poller_set_alarm(hub->poller, rpc->deadline_ms);
    if (rpc->has_ended || rpc_has_unsent(rpc)) {
        if (now_ms > rpc->moved_ms + hub->timeout_ms)
            rpc_reset(rpc, NGHTTP2_ENHANCE_YOUR_CALM);
    } else if (is_request_late(rpc, now_ms)) {
        rpc->code = CODE_DEADLINE_EXCEEDED;
        refuse(rpc, &(struct fg_error){FG_LIMIT_EXCEEDED, "the request came too slowly"});
    } else if (rpc->handler && rpc->handler->tend) {
        rpc->handler->tend(rpc);
    }
}
