/* Programming cells that no erase can ever mend: an OTP register, or the lock of the status. */
#pragma once

#include "parts/wait.h"

/*
 * Sends the command as fg_chip_permanent_op does, and waits. Unless it is seen to end with no flag
 * and no dip, the register, given by its bit in `struct fg_doubts`, is in doubt from then on.
 */
bool fg_program_one_time(struct fg_chip *chip, uint8_t bit, struct fg_op op, struct fg_wait wait,
                         struct fg_error *error);

/* The same, for a command that needs more than a write enable before it. */
typedef bool fg_sender(struct fg_chip *chip, struct fg_op op, struct fg_error *error);
bool fg_program_one_time_by(fg_sender *send, struct fg_chip *chip, uint8_t bit, struct fg_op op,
                            struct fg_wait wait, struct fg_error *error);
