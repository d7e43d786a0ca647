/*
 * The board that an in-circuit socket's chip is soldered to: its lines, their order, and the state
 * that outlives the daemon. The lines stay claimed while the socket's bus is offline.
 */
#pragma once

#include "socket/console.h"
#include "socket/wiring.h"

/* NULL unless the socket is in circuit. */
struct board *board_open(struct wiring *wiring, struct store *store);
/* Leaves each line as it stands. Takes NULL too. */
void board_close(struct board *board);
/* Claims the lines, each at the level that the stored state gives it. A second call does nothing.
 */
bool board_connect(struct board *board, struct fg_error *error);

static inline bool board_can_stop(const struct socket_config *config)
{
    return config->has_line[LINE_RESET] || config->has_line[LINE_BOARD_POWER];
}

/* Refuses a state for which the socket has no line. */
bool board_check_state(const struct socket_config *config, enum board_state state,
                       struct fg_error *error);

/* Any thread may call these three. The first refuses while the board is in use. */
bool board_control(struct board *board, enum board_action action, struct fg_error *error);
struct board_info *board_describe(struct board *board);
/* NULL if it has none. */
struct console *board_console(struct board *board);

/* The rest is for the thread that works the socket, from board_begin to board_end. */
void board_begin(struct board *board);
/* Stops the board, powers its chip, and connects its bus. */
bool board_take(struct board *board, struct fg_error *error);
/* Takes the station off the bus, and leaves the board stopped. */
bool board_disconnect(struct board *board, struct fg_error *error);
/* After that: powers it, if a reset line keeps it stopped meanwhile. */
bool board_prepare_start(struct board *board, struct fg_error *error);
/* Fails if the board is held. */
bool board_start(struct board *board, struct fg_error *error);
/* Gives the board back, unless it is held. With the state 0 it goes back to how it was. */
bool board_end(struct board *board, enum board_state state, struct fg_error *error);

/* Before a step of this kind changes these bytes: holds the board from now on, on disk. */
bool board_hold_for(struct board *board, const char *kind, const struct fg_ranges *ranges,
                    struct fg_error *error);
/* The steps since board_begin, one of them of this kind, have written and read back these bytes. */
bool board_finish(struct board *board, const char *kind, const struct fg_ranges *ranges,
                  struct fg_error *error);
#define BOARD_SESSION "serprog session" /* the kind of a guest's changes */
bool board_is_held_for(const struct board *board, const char *kind);
/* A hold from before ends once these have been written, and a step of the right kind has passed. */
struct fg_ranges board_half_done(const struct board *board);
/* That is a write, or after a provision or a serialize step one of its own kind. */
bool board_is_freed_by(const struct board *board, const char *kind);
/* Fails if the board is held. */
bool board_check_free(const struct board *board, struct fg_error *error);

bool board_read_done(struct board *board, bool *is_done, struct fg_error *error);
