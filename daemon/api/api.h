/* The table of methods. A binding fills in a request message, calls, and sends the response. */
#pragma once

#include "fleet/fleet.h"
#include "store/files.h"

enum method_kind {
    METHOD_UNARY,
    METHOD_UPLOAD,   /* the request's `data` come in the call's `upload` */
    METHOD_DOWNLOAD, /* the response's `data` leave in the call's `download` */
    METHOD_STREAM,   /* the responses leave through the call's `stream` */
};

struct download {
    int fd;
    uint64_t start;
    uint64_t length;
};

struct call {
    struct station *station;
    struct fleet *fleet; /* NULL outside a fleet */
    struct temp_file upload;
    struct download download;
    struct stream *stream;
    struct token caller; /* with no name on a station that has no logins */
    char *address;
    enum codec codec;
    atomic_bool is_abandoned; /* a binding may set it at any time, which cuts a wait short */
    unsigned token_changes;   /* the store's count of them, from before the login */
};

struct method {
    const char *name; /* in snake case */
    const struct type *(*request)(void);
    const struct type *(*response)(void);
    enum role role;
    enum method_kind kind;
    const char *verb;
    const char *path; /* {NAME} stands for a field of the request */
    const char *doc;
    bool (*handle)(struct call *call, void *request, void *response, struct fg_error *error);
};

/* Ends with a NULL name. */
extern const struct method methods[];

/* A handler may take from its request. */
#define METHOD(name, in, out, ...)                                                                 \
    bool api_##name(struct call *call, struct in *request, struct out *response,                   \
                    struct fg_error *error);
#include "api/methods.def"

/* By a name such as "GetJob", or NULL. */
const struct method *method_find(const char *name);

/* Refuses a caller whose role is too low for the method. A binding asks before it takes a body. */
bool call_authorize(struct call *call, const struct method *method, struct fg_error *error);
/* Runs the handler if the login still holds, and notes the request in the audit log. */
bool call_invoke(struct call *call, const struct method *method, void *request, void *response,
                 struct fg_error *error);

bool call_require(const struct call *call, enum role role, const char *what,
                  struct fg_error *error);
bool call_require_fleet(const struct call *call, struct fg_error *error);
/* Whose leases the caller may use: its own, or with NULL everyone's. */
const char *call_owner(const struct call *call);

/* Closes what the call still holds. */
void call_end(struct call *call);

/* Sets the call's download to a piece of a file, which it takes over. A length of 0 is the rest. */
bool call_send_file(struct call *call, int fd, uint64_t start, uint64_t length, struct file *file,
                    struct fg_error *error);

/* The .proto file, the OpenAPI document and Prometheus's text, each for the caller to free. */
char *api_proto(void);
char *api_openapi(void);
char *api_metrics(struct station *station, struct fg_error *error);

/* A job of this station or of its fleet, after up to `wait_ms` for its end. */
bool api_find_job(const struct call *call, const char *id, int64_t wait_ms, struct job *job,
                  struct fg_error *error);
#define FLEET_POLL_US 200000

/* Gives what has happened, after waiting a moment for something to. False at the stream's end. */
bool stream_next(struct stream *stream, event_sink *sink, void *context);
/* Why it has ended, or FG_OK if it had no more to say. */
struct fg_error stream_outcome(const struct stream *stream);
void stream_close(struct stream *stream);
