/* grpc.health.v1.Health. It says nothing of the station, so it needs no login. */
#include "grpc/bounds.h"
#include "grpc/services.h"
#include "model/protobuf.h"

enum { REQUEST_SERVICE = 1, RESPONSE_STATUS = 1 };
enum serving { SERVING = 1, NOT_SERVING, SERVICE_UNKNOWN };

struct health {
    bool is_known;
    enum serving told; /* 0 before the first answer */
};

static bool read_request(struct rpc *rpc, struct fg_error *error)
{
    struct pb_input input = {(const uint8_t *)rpc->message.bytes, rpc->message.length};
    FG_AUTO_FREE char *service = xstrdup("");
    struct health *health = rpc->state;
    struct pb_field field;

    while (input.left) {
        if (!pb_take_field(&input, &field, error))
            return false;
        if (field.number == REQUEST_SERVICE)
            text_replace(&service, pb_text_of(&field));
    }
    health->is_known = text_equal(service, "") || text_equal(service, PROGRAMMER_SERVICE) ||
                       text_equal(service, HEALTH_SERVICE);
    return true;
}

static void tell_news(struct rpc *rpc)
{
    struct health *health = rpc->state;
    const enum serving serving = !health->is_known                    ? SERVICE_UNKNOWN
                                 : station_is_well(rpc->call.station) ? SERVING
                                                                      : NOT_SERVING;
    AUTO_BUFFER message = {0};
    AUTO_BUFFER out = {0};

    if (!rpc->is_request_whole || serving == health->told)
        return;
    health->told = serving;
    pb_put_number(&message, RESPONSE_STATUS, serving);
    envelope_add(&out, 0, message.bytes, message.length);
    rpc_send(rpc, &out);
}

static bool check(struct rpc *rpc, struct fg_error *error)
{
    if (!read_request(rpc, error))
        return false;
    if (!((struct health *)rpc->state)->is_known)
        return fg_fail(error, FG_NOT_FOUND, "ask for " PROGRAMMER_SERVICE ", or for no service");
    tell_news(rpc);
    rpc_end(rpc, &(struct fg_error){FG_OK});
    return true;
}

static bool watch(struct rpc *rpc, struct fg_error *error)
{
    if (!read_request(rpc, error))
        return false;
    tell_news(rpc);
    return true;
}

bool health_begin(struct rpc *rpc, const char *name, FG_UNUSED struct fg_error *error)
{
    static const struct rpc_handler checking = {.on_request = check};
    static const struct rpc_handler watching = {.on_request = watch, .tend = tell_news};

    if (text_equal(name, "Check"))
        rpc->handler = &checking;
    else if (text_equal(name, "Watch"))
        rpc->handler = &watching;
    rpc->state = NEW(health);
    rpc->deframer.limit = SMALL_MESSAGE;
    return true;
}
