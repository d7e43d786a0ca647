#include "http/limits.h"

#include "common/alloc.h"
#include "common/threads.h"
#include "common/times.h"

#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/queue.h>
#include <sys/socket.h>

#define BODY_BUDGET (16 * FG_MIB)
/* A usual request is never refused for what others take. */
#define SMALL_BODY (8 * FG_KIB)
/* A stalled connection is ended at the timeout itself, and without a word. */
#define GRACE_MS 2000

struct quota {
    TAILQ_ENTRY(quota) link;
    struct limits *limits;
    int fd;
    bool is_spare;
    int64_t deadline_ms; /* 0 while the station has the word */
    size_t held;
};

struct limits {
    pthread_mutex_t mutex;
    TAILQ_HEAD(, quota) connections;
    unsigned count;
    size_t held;
    int64_t timeout_ms;
    bool has_tls;
};

struct limits *limits_open(uint32_t timeout_s, bool has_tls)
{
    struct limits *limits = NEW(limits);

    *limits = (struct limits){PTHREAD_MUTEX_INITIALIZER, .timeout_ms = timeout_s * 1000 + GRACE_MS,
                              has_tls};
    TAILQ_INIT(&limits->connections);
    return limits;
}

void limits_close(struct limits *limits)
{
    free(limits);
}

void limits_notify(void *context, struct MHD_Connection *connection, void **slot,
                   enum MHD_ConnectionNotificationCode code)
{
    struct limits *limits = context;
    struct quota *quota = *slot;
    LOCKED(&limits->mutex);

    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = quota = NEW(quota);
        quota->limits = limits;
        quota->fd =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        quota->is_spare = limits->count == MAX_CONNECTIONS;
        quota->deadline_ms = monotonic_ms() + (quota->is_spare ? GRACE_MS : limits->timeout_ms);
        limits->count += !quota->is_spare;
        TAILQ_INSERT_TAIL(&limits->connections, quota, link);
    } else if (quota) {
        limits->count -= !quota->is_spare;
        TAILQ_REMOVE(&limits->connections, quota, link);
        free(quota);
    }
}

static struct quota *quota_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

bool limits_admit(struct MHD_Connection *connection, struct fg_error *error)
{
    struct quota *quota = quota_of(connection);
    LOCKED(&quota->limits->mutex);

    if (quota->is_spare)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "the station has its limit of %d connections",
                       MAX_CONNECTIONS);
    quota->deadline_ms = monotonic_ms() + quota->limits->timeout_ms;
    return true;
}

bool limits_receive(struct MHD_Connection *connection, size_t length, bool is_in_memory,
                    struct fg_error *error)
{
    struct quota *quota = quota_of(connection);
    struct limits *limits = quota->limits;
    LOCKED(&limits->mutex);

    quota->deadline_ms += (int64_t)length;
    if (!is_in_memory)
        return true;
    if (quota->held + length > SMALL_BODY && limits->held + length > BODY_BUDGET)
        return fg_fail(error, FG_LIMIT_EXCEEDED,
                       "too many large requests are under way: try again");
    quota->held += length;
    limits->held += length;
    return true;
}

void limits_serve(struct MHD_Connection *connection)
{
    struct quota *quota = quota_of(connection);
    LOCKED(&quota->limits->mutex);

    quota->deadline_ms = 0;
}

void limits_complete(struct MHD_Connection *connection)
{
    struct quota *quota = quota_of(connection);
    LOCKED(&quota->limits->mutex);

    quota->limits->held -= quota->held;
    quota->held = 0;
    quota->deadline_ms = monotonic_ms() + quota->limits->timeout_ms;
}

/* Whether the station has waited the whole timeout for the client to send or to take a byte. The
 * HTTP library's own timeout will not do: libmicrohttpd 1.0.1 cannot lift it for a quiet stream. */
static bool has_stalled(const struct quota *quota)
{
    struct tcp_info info = {0};
    int unread = 0;
    int untaken = 0;

    ioctl(quota->fd, SIOCINQ, &unread);
    ioctl(quota->fd, SIOCOUTQ, &untaken);
    getsockopt(quota->fd, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof(info)});
    return (untaken || (quota->deadline_ms && !unread)) &&
           FG_MIN(info.tcpi_last_data_recv, info.tcpi_last_data_sent) >
               quota->limits->timeout_ms - GRACE_MS;
}

void limits_sweep(struct limits *limits)
{
    static const char answer[] = "HTTP/1.1 408 Request Timeout\r\nContent-Type: "
                                 "application/json\r\nConnection: close\r\n\r\n"
                                 "{\"code\":\"deadline_exceeded\",\"reason\":\"LIMIT_EXCEEDED\","
                                 "\"message\":\"the request came too slowly\"}\n";
    const int64_t now_ms = monotonic_ms();
    struct quota *quota;
    LOCKED(&limits->mutex);

    TAILQ_FOREACH(quota, &limits->connections, link) {
        const bool is_late = quota->deadline_ms && quota->deadline_ms <= now_ms;

        if (!is_late && !has_stalled(quota))
            continue;
        if (is_late && !limits->has_tls)
            send(quota->fd, answer, sizeof(answer) - 1, MSG_DONTWAIT);
        shutdown(quota->fd, SHUT_RDWR);
        quota->deadline_ms = 0;
    }
}
