#include "grpc/port.h"

#include "common/times.h"
#include "grpc/bounds.h"
#include "grpc/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#define TEND_MS 1000
#define RETRY_MS 10
/* At a stop, answers that are on their way get this long. */
#define LAST_ANSWERS_MS 2000

struct grpc_port {
    struct chore accepting;
    struct chore tending;
    struct hub hub;
    int fd;
    char *address;
    pthread_mutex_t mutex; /* of accepting */
    bool is_stopping;
    struct connection places[MAX_CONNECTIONS + SPARE_CONNECTIONS];
};

#define EACH_PLACE(place, port)                                                                    \
    for (struct connection *place = (port)->places;                                                \
         (place) < (port)->places + FG_COUNT((port)->places); (place)++)

/* A channel is kept open between calls, so an idle one goes only when its place is needed. */
static struct connection *find_place(struct grpc_port *port)
{
    EACH_PLACE(place, port)
        if (!place->session.is_spare && !place->is_open)
            return place;
    EACH_PLACE(place, port)
        if (place->session.is_spare ? !place->is_open : connection_evict(place))
            return place;
    return NULL;
}

static bool accept_client(struct chore *chore)
{
    struct grpc_port *port = (struct grpc_port *)chore;
    struct address peer = {.length = sizeof(peer.storage)};
    struct connection *place;
    LOCKED(&port->mutex);
    int fd;

    if (port->is_stopping)
        return true;
    fd = accept4(port->fd, (struct sockaddr *)&peer.storage, &peer.length,
                 SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (fd < 0 && errno != EAGAIN)
        usleep(RETRY_MS * 1000);
    place = fd >= 0 ? find_place(port) : NULL;
    if (place) {
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        connection_open(place, fd, address_host(&peer));
    } else {
        fg_cleanup_close(&fd);
    }
    poller_watch(port->hub.poller, port->fd, EPOLLIN, chore);
    return true;
}

static bool tend(struct chore *chore)
{
    struct grpc_port *port =
        (struct grpc_port *)(void *)((char *)chore - offsetof(struct grpc_port, tending));
    bool has_seen_all = true;

    EACH_PLACE(place, port)
        has_seen_all &= connection_tend(place);
    poller_set_alarm(port->hub.poller, monotonic_ms() + (has_seen_all ? TEND_MS : RETRY_MS));
    return true;
}

static bool take_address(struct grpc_port *port, const struct config *config,
                         struct fg_error *error)
{
    struct address address = config->grpc_listen;

    port->fd = gate_listen(port->hub.gate, &address, error);
    if (port->fd < 0 && config->grpc_takes_any_port) {
        address_set_port(&address, 0);
        port->fd = gate_listen(port->hub.gate, &address, error);
    }
    if (port->fd < 0)
        return fg_fail_in(error, "grpc_listen");
    fcntl(port->fd, F_SETFL, O_NONBLOCK);
    port->address = address_format(&address);
    return true;
}

struct grpc_port *grpc_port_open(const struct config *config, struct gate *gate,
                                 struct fg_error *error)
{
    struct grpc_port *port = NEW(grpc_port);
    struct hub *hub = &port->hub;

    port->accepting.run = accept_client;
    port->tending.run = tend;
    pthread_mutex_init(&port->mutex, NULL);
    hub->gate = gate;
    hub->timeout_ms = (int64_t)config->client_timeout_s * 1000;
    EACH_PLACE(place, port)
        connection_init(place, hub, place - port->places >= MAX_CONNECTIONS);
    if (take_address(port, config, error) &&
        tls_open(&hub->tls, gate_tls_cert(gate), gate_tls_key(gate), TLS_PRIORITIES, error) &&
        (hub->poller = poller_open(&port->tending, error)))
        return port;
    grpc_port_close(port);
    return NULL;
}

bool grpc_port_start(struct grpc_port *port, struct station *station, struct fleet *fleet,
                     struct fg_error *error)
{
    port->hub.station = station;
    port->hub.fleet = fleet;
    poller_set_alarm(port->hub.poller, monotonic_ms() + TEND_MS);
    return (poller_watch(port->hub.poller, port->fd, EPOLLIN, &port->accepting) ||
            fg_fail(error, FG_UNAVAILABLE, "cannot wait for clients: %s", strerror(errno))) &&
           poller_start(port->hub.poller, error);
}

void grpc_port_stop(struct grpc_port *port)
{
    const int64_t deadline_ms = monotonic_ms() + LAST_ANSWERS_MS;

    pthread_mutex_lock(&port->mutex);
    port->is_stopping = true;
    shutdown(port->fd, SHUT_RDWR);
    pthread_mutex_unlock(&port->mutex);
    EACH_PLACE(place, port)
        connection_wind_up(place);
    while (port->hub.calls && monotonic_ms() < deadline_ms)
        usleep(RETRY_MS * 1000);
    EACH_PLACE(place, port)
        connection_close(place);
    poller_stop(port->hub.poller);
}

void grpc_port_close(struct grpc_port *port)
{
    if (!port)
        return;
    poller_close(port->hub.poller);
    tls_close(&port->hub.tls);
    fg_cleanup_close(&port->fd);
    free(port->address);
    free(port);
}

const char *grpc_port_address(const struct grpc_port *port)
{
    return port->address;
}
