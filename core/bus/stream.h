/* A serial port or a TCP connection, on which no call waits past its deadline. */
#pragma once

#include "base/error.h"

struct fg_stream {
    bool (*send)(struct fg_stream *stream, const uint8_t *bytes, size_t length,
                 uint64_t deadline_ns, struct fg_error *error);
    /* Gives what has come, which is nothing if the deadline passes first. */
    bool (*receive)(struct fg_stream *stream, uint8_t *bytes, size_t room, size_t *length,
                    uint64_t deadline_ns, struct fg_error *error);
    void (*close)(struct fg_stream *stream);
    const char *name;
    uint32_t byte_ns; /* the longest that one may take on the line */
};

/* A `baud` of 0 leaves the rate as it is. Another is rounded down to one that Linux has. */
struct fg_stream *fg_stream_open_tty(const char *path, uint32_t baud, struct fg_error *error);
struct fg_stream *fg_stream_open_tcp(const char *host, const char *port, struct fg_error *error);
