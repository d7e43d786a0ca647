/* serprog's commands and answers in order, with as many on their way as the device has room for. */
#pragma once

#include "bus/stream.h"

#define FG_SERPROG_MAX_DUE 128
/* Of commands that have no answer yet. The kernel takes so many at once, so no send waits for a
 * receive. */
#define FG_SERPROG_MAX_AHEAD 2048

struct fg_serprog_answer {
    uint8_t *bytes; /* after the ACK */
    uint32_t length;
    uint32_t sent;    /* the command's length */
    uint64_t work_ns; /* that the device needs for it */
    uint8_t command;
    bool *is_refused; /* if NULL, a NAK is a failure */
};

/* After a failure it is out of step, and every later call fails alike. */
struct fg_serprog_link {
    struct fg_stream *stream;
    uint32_t buffer; /* the device's, or 0. A command that is longer goes alone */
    struct fg_error failure;

    struct fg_serprog_answer due[FG_SERPROG_MAX_DUE];
    size_t first;
    size_t count;
    uint32_t ahead;
    uint8_t out[FG_SERPROG_MAX_AHEAD];
    size_t out_length;
    uint8_t in[4096];
    size_t in_at;
    size_t in_length;
};

/* Gets into step with a device that may have just started, or be in the middle of a command. */
bool fg_serprog_synchronize(struct fg_serprog_link *link, struct fg_error *error);

/* `answer.bytes` is filled in by a later call, at the latest by fg_serprog_collect. */
bool fg_serprog_queue(struct fg_serprog_link *link, const uint8_t *command, uint32_t length,
                      struct fg_serprog_answer answer, struct fg_error *error);
bool fg_serprog_flush(struct fg_serprog_link *link, struct fg_error *error);
bool fg_serprog_collect(struct fg_serprog_link *link, struct fg_error *error);
