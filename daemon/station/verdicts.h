/* Whether the verdict that a socket shows still belongs to the chip in it. */
#pragma once

#include "socket/socket.h"
#include "unit/last_chip.h"

/* Has a later unit, in any socket, given the chip with this name a verdict of its own? */
bool verdicts_is_outdated(struct db *db, const struct unit *verdict, const char *name);

/*
 * After a unit that gives none. A FAIL goes only if that found another chip, or none. A PASS stays
 * only if it found the same one.
 */
void verdicts_review(struct live_socket *socket, struct db *db, const struct unit *look,
                     const struct last_chip *chip);
