/* One request and its answer. For http/ alone. */
#pragma once

#include "access/gate.h"
#include "api/api.h"
#include "api/codes.h"
#include "model/json_files.h"

#include <microhttpd.h>

struct exchange {
    struct MHD_Connection *connection;
    const char *verb;
    const char *path;
    struct gate *gate;
    const struct method *method;
    void *request;
    struct call call;

    /* A binding's `begin` sets these. */
    enum MHD_Result (*finish)(struct exchange *exchange);
    enum MHD_Result (*refuse)(struct exchange *exchange);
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
bool exchange_is_get(const struct exchange *exchange);

/* Sets the exchange's error and status. Always false. */
#define exchange_fail(exchange, code, ...)                                                         \
    ((exchange)->status = (code), fg_fail(&(exchange)->error, __VA_ARGS__))

/* Lets the caller in, and checks its role. */
bool exchange_set_method(struct exchange *exchange, const struct method *method);
/* Calls the method, and has `send` queue a good answer. */
enum MHD_Result exchange_call(struct exchange *exchange,
                              enum MHD_Result (*send)(struct exchange *exchange, void *response));

/* Sets the call's caller. It refuses what a web page of another site could make a browser send. */
bool login_admit(struct exchange *exchange);

/* Each finds the method or the page, before any of the body has come. */
bool rest_begin(struct exchange *exchange);
#define CONNECT_PREFIX "/flashgang.v1."
bool connect_begin(struct exchange *exchange);
bool pages_begin(struct exchange *exchange);

/* Each of these queues the answer. */
enum MHD_Result reply(struct exchange *exchange, unsigned status, const char *content_type,
                      struct MHD_Response *response);
/* Takes the text over, and ends it with a line end if it lacks one. */
enum MHD_Result reply_text(struct exchange *exchange, unsigned status, const char *content_type,
                           char *text);
enum MHD_Result reply_message(struct exchange *exchange, unsigned status, const struct type *type,
                              const void *message);
enum MHD_Result reply_refusal(struct exchange *exchange);

/* How a stream's messages are put on the wire. The last three may be NULL. */
struct framing {
    const char *content_type;
    event_sink *message; /* its context is the buffer */
    void (*open)(struct buffer *out);
    void (*quiet)(struct buffer *out);
    void (*close)(struct buffer *out, const struct fg_error *outcome);
};

enum MHD_Result reply_stream(struct exchange *exchange, struct framing framing);
