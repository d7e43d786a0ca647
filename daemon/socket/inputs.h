/*
 * GPIO inputs, debounced. Several sockets may have the same one, as a fixture has one lever: the
 * kernel gives a line to only one user, and each edge only once. Any thread may call.
 */
#pragma once

#include "bus/gpio.h"

/* A level counts once it has held for `hold_ns`. */
struct debounce {
    uint64_t hold_ns;
    uint64_t since_ns;
    bool raw;
    bool level;
};

/* Takes an edge or a reading, in the order of their times. True if `level` has changed. */
bool debounce_feed(struct debounce *debounce, bool raw, uint64_t time_ns);

struct inputs *inputs_open(void);
void inputs_close(struct inputs *inputs);

/* Borrows the line's description. Returns NULL on failure. */
struct input *input_open(struct inputs *inputs, const struct fg_gpio_spec *spec,
                         uint32_t debounce_ms, struct fg_error *error);
void input_close(struct input *input);

struct input_reading {
    bool level;
    unsigned changes; /* of the level so far, so that each user sees every pulse */
    uint64_t rose_ns; /* the edge with which it last became active */
};

bool input_read(struct input *input, struct input_reading *reading, struct fg_error *error);
