#include "socket/sockets.h"

void sockets_open(struct sockets *sockets, const struct config *config, struct store *store,
                  struct events *events)
{
    *sockets = (struct sockets){config, buses_open(config, store),
                                .peek_mutex = PTHREAD_MUTEX_INITIALIZER};
    LIST_EACH(socket, &config->sockets)
        *LIST_ADD(sockets) = socket_open(socket, &config->catalog, sockets->buses, store, events);
}

void sockets_close(struct sockets *sockets)
{
    LIST_EACH(socket, sockets)
        socket_close(*socket);
    free(sockets->items);
    buses_close(sockets->buses);
}

struct live_socket *sockets_find(const struct sockets *sockets, const char *name,
                                 struct fg_error *error)
{
    const struct socket_config *config = config_socket(sockets->config, name, error);

    return config ? sockets->items[config - sockets->config->sockets.items] : NULL;
}
