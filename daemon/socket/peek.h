/* What do the chips in other sockets hold just now? Only a socket's own thread can tell. */
#pragma once

#include "socket/sockets.h"

#define PEEK_PATIENCE_MS 2000
#define PEEK_PAUSE_US 500

struct peek_answer {
    const char *socket; /* borrowed */
    struct mark seen;   /* from the range's start, though perhaps of another length */
};

struct peek_answers {
    struct peek_answer *items;
    size_t count;
};

/*
 * For a thread that works the socket `asker`, once it has told what its own chip holds. A socket
 * that does not answer in time is left out. The caller frees the items.
 */
struct peek_answers peek_ask(struct sockets *sockets, const struct live_socket *asker,
                             const struct fg_part *part, struct fg_range range);

/* The rest is for the thread that works the socket. Between units, it looks when it is asked. */
void peek_answer(struct live_socket *socket);
bool peek_may_look(struct live_socket *socket);
/* A unit answers with these, which are borrowed until it tells NULL. */
void peek_tell(struct live_socket *socket, const struct marks *marks);
