/* Does a chip in another socket hold these bytes just now? Only a socket's own thread can tell. */
#pragma once

#include "socket/sockets.h"

/*
 * For a thread that works the socket `asker`, once it has told what its own chip holds. Returns the
 * name of such a socket, or NULL. One that does not answer in time is taken to have none.
 */
const char *peek_find(struct sockets *sockets, const struct live_socket *asker,
                      const struct fg_part *part, const struct mark *mark);

/* The rest is for the thread that works the socket. Between units, it looks when it is asked. */
void peek_answer(struct live_socket *socket);
/* A unit answers with these, which are borrowed until it tells NULL. */
void peek_tell(struct live_socket *socket, const struct marks *marks);
