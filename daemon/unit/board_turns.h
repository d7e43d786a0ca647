/* A unit's turns on a board's bus: it takes the board, and gives it back for a boot or at its end.
 */
#pragma once

#include "unit/run.h"

/* Refuses a job that asks of the socket's board, or its lack of one, what it cannot do. */
bool turns_check_job(const struct socket_config *socket, const struct job *job,
                     struct fg_error *error);

/* These take a socket that has no board too. The first must be followed by turns_end. */
bool turns_begin(struct run *run, struct fg_error *error);
/* Fails if a step would boot or lock a board that is held, and that no step before it frees. */
bool turns_check_hold(struct run *run, struct fg_error *error);
/* Before a step. After a boot it takes the board again, and meets the chip. */
bool turns_resume(struct run *run, struct fg_error *error);
/* Detaches the chip too. Passes `ok` on, and keeps an earlier error. */
bool turns_end(struct run *run, bool ok, struct fg_error *error);

/* For a boot step: hands the chip back, with its secrets in `run` so that the log can hide them. */
bool turns_give_back(struct run *run, struct fg_error *error);
