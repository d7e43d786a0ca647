#include "serprog/ports.h"

#include "access/audit.h"
#include "common/log.h"
#include "common/threads.h"
#include "common/times.h"
#include "serprog/protocol.h"
#include "station/leases.h"
#include "store/leases.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

/* How soon a session notices that the station is stopping, or that its lease has gone. */
#define CHECK_MS 200

struct port {
    struct leases *leases;
    struct worker *worker;
    struct live_socket *socket;
    const atomic_bool *is_stopping;
    int fd;
    pthread_t thread;
    bool has_thread;
    atomic_bool is_closing;
};

struct ports {
    LIST_OF(struct port *) all;
};

struct connection {
    const struct port *port;
    int fd;
    char *lease; /* its own, or the one that lets it in */
    int64_t checked_ms;
    struct guest_visit *visit;
};

static char *lease_on(const struct live_socket *socket)
{
    READING(db, socket->store);
    AUTO(lease, lease);

    db_lease_of_socket(db, socket->config->name, &lease);
    return lease.allow_serprog || !lease.ttl_seconds ? FG_STEAL(lease.id) : NULL;
}

static bool may_go_on(struct connection *connection)
{
    FG_AUTO_FREE char *lease = NULL;

    if (monotonic_ms() - connection->checked_ms < CHECK_MS)
        return true;
    connection->checked_ms = monotonic_ms();
    lease = lease_on(connection->port->socket);
    return !*connection->port->is_stopping && lease && text_equal(lease, connection->lease);
}

static bool move(struct connection *connection, uint8_t *bytes, size_t length, bool is_sending)
{
    const int64_t deadline_ms =
        monotonic_ms() + (int64_t)connection->port->socket->config->serprog_timeout_s * 1000;

    while (length && may_go_on(connection) && monotonic_ms() < deadline_ms) {
        ssize_t count = is_sending ? send(connection->fd, bytes, length, MSG_DONTWAIT)
                                   : recv(connection->fd, bytes, length, MSG_DONTWAIT);

        if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
            return false;
        if (count < 0)
            poll(&(struct pollfd){connection->fd, is_sending ? POLLOUT : POLLIN}, 1, CHECK_MS);
        bytes += FG_MAX(count, 0);
        length -= (size_t)FG_MAX(count, 0);
    }
    return !length;
}

static bool on_receive(void *connection, uint8_t *bytes, size_t length)
{
    return move(connection, bytes, length, false);
}

static bool on_send(void *connection, const uint8_t *bytes, size_t length)
{
    return move(connection, (uint8_t *)bytes, length, true);
}

static bool will_change(void *connection)
{
    return guest_will_change(((struct connection *)connection)->visit);
}

static void has_finished(void *connection)
{
    guest_has_finished(((struct connection *)connection)->visit);
}

static void on_bus(struct guest_visit *visit, void *connection)
{
    ((struct connection *)connection)->visit = visit;
    serprog_serve(visit->bus, &(struct serprog_link){on_receive, on_send, connection, will_change,
                                                     has_finished});
}

static void serve(const struct port *port, int fd, const struct address *peer)
{
    const struct live_socket *socket = port->socket;
    struct connection connection = {port, fd};
    FG_AUTO_FREE char *host = address_host(peer);
    FG_AUTO_FREE char *holder = xprintf("serprog from %s", host);
    struct fg_error error = {FG_OK};
    AUTO(lease, lease);
    bool ok = leases_take_for_serprog(port->leases, socket->config->name, holder, &lease, &error);

    audit_add(socket->store,
              &(struct audit_entry){.address = host, "Serprog", .result = socket->config->name},
              error.reason);
    if (!ok) {
        log_line(LOG_WARNING, "%s is refused: %s", holder, error.message);
        return;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    connection.lease = lease_on(socket);
    worker_host(port->worker, on_bus, &connection);
    free(connection.lease);
    while (lease.id && !leases_release(port->leases, lease.id, NULL, &error) &&
           error.reason == FG_STORAGE_ERROR && !*port->is_stopping)
        usleep(CHECK_MS * 1000);
}

static void *listen_for_clients(void *context)
{
    struct port *port = context;

    while (!port->is_closing) {
        struct address peer = {.length = sizeof(peer.storage)};
        FG_AUTO_CLOSE int fd =
            accept4(port->fd, (struct sockaddr *)&peer.storage, &peer.length, SOCK_CLOEXEC);

        if (fd >= 0)
            serve(port, fd, &peer);
        else if (!port->is_closing)
            usleep(CHECK_MS * 1000);
    }
    return NULL;
}

static bool open_port(struct port *port, struct fg_error *error)
{
    struct address address = port->socket->config->serprog;
    FG_AUTO_FREE char *text = NULL;

    port->fd = address_listen(&address, error);
    if (port->fd < 0)
        return fg_fail_in(error, "the serprog port of socket %s", port->socket->config->name);
    text = address_format(&address);
    socket_set_serprog(port->socket, text);
    if (!address_is_loopback(&address))
        log_line(LOG_WARNING, "serprog on %s has no login: whoever reaches it can rewrite the chip",
                 text);
    port->has_thread = thread_start(&port->thread, "serprog", listen_for_clients, port, error);
    return port->has_thread;
}

struct ports *ports_open(struct station *station, struct fg_error *error)
{
    struct ports *ports = NEW(ports);

    LIST_EACH(worker, &station->workers) {
        struct live_socket *socket = worker_socket(*worker);
        struct port *port;

        if (!socket->config->serprog.length)
            continue;
        port = *LIST_ADD(&ports->all) = NEW(port);
        *port = (struct port){&station->leases, *worker, socket, &station->is_stopping};
        if (!open_port(port, error)) {
            station_stop(station);
            ports_close(ports);
            return NULL;
        }
    }
    return ports;
}

void ports_close(struct ports *ports)
{
    if (!ports)
        return;
    LIST_EACH(each, &ports->all) {
        struct port *port = *each;

        port->is_closing = true;
        if (port->has_thread) {
            shutdown(port->fd, SHUT_RDWR);
            pthread_join(port->thread, NULL);
        }
        fg_cleanup_close(&port->fd);
        free(port);
    }
    free(ports->all.items);
    free(ports);
}
