/* One request and its answer. For http/ alone. */
#pragma once

#include "api/api.h"
#include "model/unpack.h"

#include <microhttpd.h>

struct exchange {
    struct MHD_Connection *connection;
    const char *verb;
    const char *path;
    const struct method *method;
    void *request;
    struct call call;

    /* A binding's `begin` sets these. */
    enum MHD_Result (*finish)(struct exchange *exchange);
    uint64_t body_limit;
    bool is_body_a_file;

    struct buffer body;
    uint64_t received;
    bool has_failed;
    struct fg_error error;
    unsigned status; /* of a refusal, where the reason's own will not do */
};

/* NULL if the request lacks it. */
const char *exchange_header(const struct exchange *exchange, const char *name);
/* Compares the Content-Type, less its parameters. */
bool exchange_has_type(const struct exchange *exchange, const char *type);

/* Sets the exchange's error and status. Always false. */
#define exchange_fail(exchange, code, ...)                                                         \
    ((exchange)->status = (code), fg_fail(&(exchange)->error, __VA_ARGS__))

void exchange_set_method(struct exchange *exchange, const struct method *method);

/* Refuses what a web page of another site could make a browser send. */
bool guard_check(struct exchange *exchange);

/* Finds the method and reads the URL, before any of the body has come. */
bool rest_begin(struct exchange *exchange);

/* Each of these queues the answer. */
enum MHD_Result reply(struct exchange *exchange, unsigned status, const char *content_type,
                      struct MHD_Response *response);
enum MHD_Result reply_message(struct exchange *exchange, unsigned status, const struct type *type,
                              const void *message);
enum MHD_Result reply_refusal(struct exchange *exchange);

/* How a stream's messages are put on the wire. */
struct framing {
    const char *content_type;
    void (*open)(struct buffer *out);
    event_sink *message; /* its context is the buffer */
    void (*quiet)(struct buffer *out);
    void (*close)(struct buffer *out);
};

enum MHD_Result reply_stream(struct exchange *exchange, const struct framing *framing);
