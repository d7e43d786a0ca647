/* Does another socket hold a chip with the same factory ID just now? */
#pragma once

#include "socket/sockets.h"

/* All of these are for the thread that works the socket. */

/* A unit has met a chip with this ID, which may be NULL. It stands until the unit's end. */
void twins_show(struct live_socket *socket, const char *unique_id);
void twins_end_unit(struct live_socket *socket);

/*
 * The name of such a socket, borrowed, or NULL. Show the ID first, so that of two units that start
 * together at least one sees the other. Only a socket that last showed the ID is looked into.
 */
const char *twins_find(struct sockets *sockets, const struct live_socket *asker,
                       const struct fg_part *part, const char *unique_id);
/* Between units: looks, if it has been asked to. */
void twins_answer(struct live_socket *socket);
