#include "socket/sockets.h"

static void *connect_socket(void *socket)
{
    socket_try_to_connect(socket);
    return NULL;
}

/* A programmer can take seconds to answer, or to fail to, so they are all asked at once. */
static void connect_all(struct sockets *sockets)
{
    pthread_t threads[MAX_SOCKETS];
    struct fg_error ignored;
    size_t count = 0;

    LIST_EACH(socket, sockets) {
        const struct socket_config *config = (*socket)->config;

        if (!config->spidev && !config->simulate &&
            thread_start(&threads[count], config->name, connect_socket, *socket, &ignored))
            count++;
        else
            socket_try_to_connect(*socket);
    }
    while (count)
        pthread_join(threads[--count], NULL);
}

void sockets_open(struct sockets *sockets, const struct config *config, struct store *store,
                  struct events *events)
{
    *sockets = (struct sockets){config, buses_open(config, store),
                                .peek_mutex = PTHREAD_MUTEX_INITIALIZER};
    LIST_EACH(socket, &config->sockets)
        *LIST_ADD(sockets) = socket_open(socket, &config->catalog, sockets->buses, store, events);
    connect_all(sockets);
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
