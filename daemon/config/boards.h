/* The keys of a socket whose chip is soldered to a board. */
#pragma once

#include "config/config.h"

#define BOARD_KEYS                                                                                 \
    "in_circuit, console, board_stays_on, reset_delay_ms, enable_delay_ms, board_power_delay_ms"

extern const struct board_config board_config_defaults;

bool board_config_has_key(const char *key);
bool board_config_set(struct board_config *board, const char *folder, const char *key,
                      const char *value, struct fg_error *error);
bool board_config_finish(struct socket_config *socket, struct fg_error *error);
void board_config_free(struct board_config *board);

/* termios's constant for a baud rate, or 0. */
unsigned baud_constant(uint32_t baud);
