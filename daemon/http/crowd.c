#include "http/crowd.h"

#include "support/alloc.h"
#include "support/system.h"

#include <sys/queue.h>
#include <sys/socket.h>

#define BODY_BUDGET (16 * FG_MIB)
/* A usual request is never refused for what others take. */
#define SMALL_BODY (8 * FG_KIB)
/* The HTTP library ends an idle connection at the timeout itself, and without a word. */
#define GRACE_MS 2000

struct member {
    TAILQ_ENTRY(member) link;
    struct crowd *crowd;
    int fd;
    bool is_spare;
    int64_t deadline_ms; /* 0 while the station has the word */
    size_t held;
};

struct crowd {
    pthread_mutex_t mutex;
    TAILQ_HEAD(, member) members;
    unsigned count;
    size_t held;
    int64_t timeout_ms;
    bool has_tls;
};

struct crowd *crowd_open(uint32_t timeout_s, bool has_tls)
{
    struct crowd *crowd = NEW(crowd);

    *crowd = (struct crowd){PTHREAD_MUTEX_INITIALIZER, .timeout_ms = timeout_s * 1000 + GRACE_MS,
                            has_tls};
    TAILQ_INIT(&crowd->members);
    return crowd;
}

void crowd_close(struct crowd *crowd)
{
    free(crowd);
}

void crowd_notify(void *context, struct MHD_Connection *connection, void **slot,
                  enum MHD_ConnectionNotificationCode code)
{
    struct crowd *crowd = context;
    struct member *member = *slot;
    LOCKED(&crowd->mutex);

    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = member = NEW(member);
        member->crowd = crowd;
        member->fd =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        member->is_spare = crowd->count == MAX_CONNECTIONS;
        member->deadline_ms = monotonic_ms() + (member->is_spare ? GRACE_MS : crowd->timeout_ms);
        crowd->count += !member->is_spare;
        TAILQ_INSERT_TAIL(&crowd->members, member, link);
    } else if (member) {
        crowd->count -= !member->is_spare;
        TAILQ_REMOVE(&crowd->members, member, link);
        free(member);
    }
}

static struct member *member_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

bool crowd_admit(struct MHD_Connection *connection, struct fg_error *error)
{
    struct member *member = member_of(connection);
    LOCKED(&member->crowd->mutex);

    if (member->is_spare)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "the station has its limit of %d connections",
                       MAX_CONNECTIONS);
    member->deadline_ms = monotonic_ms() + member->crowd->timeout_ms;
    return true;
}

bool crowd_receive(struct MHD_Connection *connection, size_t length, bool is_in_memory,
                   struct fg_error *error)
{
    struct member *member = member_of(connection);
    struct crowd *crowd = member->crowd;
    LOCKED(&crowd->mutex);

    member->deadline_ms += (int64_t)length;
    if (!is_in_memory)
        return true;
    if (member->held + length > SMALL_BODY && crowd->held + length > BODY_BUDGET)
        return fg_fail(error, FG_LIMIT_EXCEEDED,
                       "too many large requests are under way: try again");
    member->held += length;
    crowd->held += length;
    return true;
}

void crowd_serve(struct MHD_Connection *connection)
{
    struct member *member = member_of(connection);
    LOCKED(&member->crowd->mutex);

    member->deadline_ms = 0;
}

void crowd_complete(struct MHD_Connection *connection)
{
    struct member *member = member_of(connection);
    LOCKED(&member->crowd->mutex);

    member->crowd->held -= member->held;
    member->held = 0;
    member->deadline_ms = monotonic_ms() + member->crowd->timeout_ms;
}

void crowd_sweep(struct crowd *crowd)
{
    static const char answer[] = "HTTP/1.1 408 Request Timeout\r\nContent-Type: "
                                 "application/json\r\nConnection: close\r\n\r\n"
                                 "{\"code\":\"deadline_exceeded\",\"reason\":\"LIMIT_EXCEEDED\","
                                 "\"message\":\"the request came too slowly\"}\n";
    const int64_t now_ms = monotonic_ms();
    struct member *member;
    LOCKED(&crowd->mutex);

    TAILQ_FOREACH(member, &crowd->members, link)
    {
        if (!member->deadline_ms || member->deadline_ms > now_ms)
            continue;
        if (!crowd->has_tls)
            send(member->fd, answer, sizeof(answer) - 1, MSG_DONTWAIT);
        shutdown(member->fd, SHUT_RDWR);
        member->deadline_ms = 0;
    }
}
