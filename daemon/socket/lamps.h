/* The order of BUSY, PASS and FAIL around a unit. For the thread that works the socket. */
#pragma once

#include "model/model.h"
#include "socket/lines.h"

/* PASS and FAIL go, and then BUSY comes. */
bool lamps_begin(struct lines *lines, struct fg_error *error);
/* PASS for a pass, neither for 0, and else FAIL. */
bool lamps_show(struct lines *lines, enum state verdict, struct fg_error *error);
/* BUSY goes, a moment later. A START from before then is forgotten. */
bool lamps_end(struct lines *lines, struct fg_error *error);

/* Gives a handler the whole handshake again. */
bool lamps_repeat(struct lines *lines, enum state verdict, struct fg_error *error);
