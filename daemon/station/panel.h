/* A socket's lines to the operator or the handler: present and start in; busy, pass and fail out.
 */
#pragma once

#include "config/config.h"

#include <stdatomic.h>

/* A level counts once it has held for `hold_ns`. */
struct debounce {
    uint64_t hold_ns;
    uint64_t since_ns;
    bool raw;
    bool level;
};

/* Takes an edge or a reading, in the order of their times. True if `level` has changed. */
bool debounce_feed(struct debounce *debounce, bool raw, uint64_t time_ns);

/* Only the socket's worker uses it, but for panel_sense and panel_is_active. */
struct panel {
    const struct socket_config *config;
    struct fg_gpio *gpios[LINE_COUNT];
    struct debounce inputs[LINE_COUNT];
    /* A bit for each line. */
    atomic_uint active;
    atomic_uint rose;
    atomic_uint fell;
};

/* The outputs are inactive after both. */
bool panel_open(struct panel *panel, const struct socket_config *config, struct fg_error *error);
void panel_close(struct panel *panel);

/* Does nothing where the socket lacks the line. */
bool panel_set(struct panel *panel, enum line line, bool is_active, struct fg_error *error);
bool panel_is_active(const struct panel *panel, enum line line);

/* Reads the GPIO inputs. */
bool panel_poll(struct panel *panel, struct fg_error *error);
/* Gives an input its level: a GPIO's after the debounce, or a simulated one's. */
void panel_sense(struct panel *panel, enum line line, bool is_active);
/* Has the input become active, or inactive, since the last such call? */
bool panel_take_edge(struct panel *panel, enum line line, bool to_active);
