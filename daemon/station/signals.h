/* The order of BUSY, PASS and FAIL around a unit. For the worker's thread. */
#pragma once

#include "station/worker.h"

/* PASS and FAIL go, and then BUSY comes. */
bool signals_begin(struct worker *worker, struct fg_error *error);
/* Sets PASS or FAIL. NULL and a dry run show neither. */
bool signals_show(struct worker *worker, const struct unit *unit, struct fg_error *error);
/* BUSY goes, a moment later. A START from before then is forgotten. */
bool signals_end(struct worker *worker, struct fg_error *error);

/* Gives a handler the whole handshake again, with the result that the socket shows. */
bool signals_repeat(struct worker *worker, struct fg_error *error);
