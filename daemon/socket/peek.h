/* What does the chip in another socket hold just now? Only a socket's own thread can tell. */
#pragma once

#include "socket/sockets.h"

/*
 * Reads `mark` there, or leaves it empty if the socket has no such chip, cannot be looked into, or
 * runs a unit whose chip is on record. `factory_id` may be NULL, for any. False if it does not
 * answer in time.
 */
bool peek_ask(struct sockets *sockets, struct live_socket *socket, const struct fg_part *part,
              const char *factory_id, struct mark *mark);
void peek_set_on_record(struct live_socket *socket, uint64_t unit);

/* For the thread that works the socket, between units. */
void peek_answer(struct live_socket *socket);
