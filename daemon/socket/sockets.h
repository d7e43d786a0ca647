/* All the sockets of a station, in the order of its configuration. */
#pragma once

#include "socket/socket.h"

struct sockets {
    const struct config *config;
    struct buses *buses;
    struct live_socket **items;
    size_t count;
    pthread_mutex_t peek_mutex; /* one question at a time */
};

void sockets_open(struct sockets *sockets, const struct config *config, struct store *store,
                  struct events *events);
void sockets_close(struct sockets *sockets);

/* Returns NULL, with the known names in the error, if there is no such socket. */
struct live_socket *sockets_find(const struct sockets *sockets, const char *name,
                                 struct fg_error *error);
