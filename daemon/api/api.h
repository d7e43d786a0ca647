/* The table of methods. A binding fills in a request message, calls, and sends the response. */
#pragma once

#include "station/station.h"
#include "store/files.h"

enum role { ROLE_VIEWER = 1, ROLE_OPERATOR, ROLE_ENGINEER };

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
    struct temp_file upload;
    struct download download;
    struct stream *stream;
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

/* Closes what the call still holds. */
void call_end(struct call *call);

/* Sets the call's download to a piece of a file, which it takes over. A length of 0 is the rest. */
bool call_send_file(struct call *call, int fd, uint64_t start, uint64_t length, struct file *file,
                    struct fg_error *error);

/* Gives what has happened, after waiting a moment for something to. False at the stream's end. */
bool stream_next(struct stream *stream, event_sink *sink, void *context);
void stream_close(struct stream *stream);
