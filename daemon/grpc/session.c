#include "grpc/session.h"

#include "common/times.h"

#include <sys/socket.h>

#define WRITE_BYTES (48 * FG_KIB)
/* After so many writes, a download lets the connection's other calls be heard. */
#define WRITES_IN_A_ROW 8
#define KEPT_CAPACITY (4 * FG_KIB)

static bool gather(struct session *session)
{
    const uint8_t *bytes;
    ssize_t count = 0;

    session->sent = session->out.length = 0;
    session->sent_ms = monotonic_ms();
    while (session->out.length < WRITE_BYTES &&
           (count = nghttp2_session_mem_send(session->h2, &bytes)) > 0)
        buffer_add(&session->out, bytes, (size_t)count);
    session->is_over |= count < 0;
    return session->out.length;
}

/* True if there is more to send. */
static bool send_some(struct session *session)
{
    for (int writes = 0; writes < WRITES_IN_A_ROW; writes++) {
        ssize_t count;

        if (session->sent == session->out.length && !gather(session))
            return false;
        count = transport_write(&session->transport, session->out.bytes + session->sent,
                                session->out.length - session->sent);
        session->is_over |= count < 0;
        if (count <= 0)
            break;
        session->sent += (size_t)count;
        session->sent_ms = monotonic_ms();
    }
    return true;
}

void session_flush(struct session *session)
{
    uint32_t wanted = EPOLLIN;

    if (session->is_over)
        return;
    if (session->transport.is_ready ? send_some(session)
                                    : transport_is_blocked(&session->transport))
        wanted |= EPOLLOUT;
    else if (!nghttp2_session_want_read(session->h2) && !nghttp2_session_want_write(session->h2))
        session->is_over = true;
    else if (session->out.capacity > KEPT_CAPACITY)
        buffer_free(&session->out);
    if (wanted != session->watched &&
        !poller_watch(session->hub->poller, session->transport.fd, wanted, &session->chore))
        session->is_over = true;
    session->watched = wanted;
    /* That wakes the poller, whose thread closes the connection. */
    if (session->is_over)
        shutdown(session->transport.fd, SHUT_RD);
}
