/* Whether the verdict that a socket shows still belongs to the chip in it. */
#pragma once

#include "chips/last_chip.h"
#include "socket/socket.h"

/* Has a later unit, in any socket, given the chip with this name a verdict of its own? */
bool verdicts_is_outdated(struct db *db, const struct unit *verdict, const char *name);

/*
 * Shows a unit that has ended. After one that gives no verdict, a FAIL goes only if it found
 * another chip, or none, and a PASS stays only if it found the same one.
 */
void verdicts_show(struct live_socket *socket, struct db *db, const struct unit *unit,
                   const struct last_chip *chip);
