/* A socket's lines to the operator or the handler: present and start in; busy, pass and fail out.
 */
#pragma once

#include "config/config.h"
#include "socket/inputs.h"

#include <stdatomic.h>

/* For the thread that works the socket, but for what senses, tells or arms a level. */
struct lines {
    const struct socket_config *config;
    struct fg_gpio *gpios[LINE_COUNT];
    struct input *inputs[LINE_COUNT];
    unsigned changes[LINE_COUNT]; /* of each input, as last read */
    /* A bit for each line. */
    atomic_uint active;
    atomic_uint rose;
    atomic_uint fell;
    _Atomic uint64_t pressed_ns; /* of the latest START */
    _Atomic uint64_t armed_ns;
};

/* The outputs are inactive after both. */
bool lines_open(struct lines *lines, struct inputs *inputs, struct fg_error *error);
void lines_close(struct lines *lines);

/* Does nothing where the socket lacks the line. */
bool lines_set(struct lines *lines, enum line line, bool is_active, struct fg_error *error);
bool lines_is_active(const struct lines *lines, enum line line);

/* Reads the GPIO inputs. */
bool lines_poll(struct lines *lines, struct fg_error *error);
/* Gives an input its level: a GPIO's after the debounce, or a simulated one's. */
void lines_sense(struct lines *lines, enum line line, bool is_active);
/* Has the input become active, or inactive, since the last such call? */
bool lines_take_edge(struct lines *lines, enum line line, bool to_active);

/* A pulse on a simulated START. */
void lines_press(struct lines *lines);
/* A START counts from now on, however late the lines are next read, and no earlier one does. */
void lines_arm(struct lines *lines);
/* Has a START that counts come since the last such call? */
bool lines_take_start(struct lines *lines);
