#include "socket/peek.h"

#include "common/times.h"
#include "parts/presence.h"

#define PATIENCE_MS 2000
#define PAUSE_US 500
#define ID_BYTES 3

static bool marks_have(const struct marks *marks, const struct mark *mark)
{
    LIST_EACH(each, marks)
        if (mark_equal(each, mark))
            return true;
    return false;
}

/* A handler may be moving a chip in a socket that is powered only from its START. */
static bool may_look(struct live_socket *socket)
{
    const struct socket_config *config = socket->config;
    struct wiring *wiring = &socket->wiring;
    struct fg_error ignored;

    if (!wiring->bus || socket->board)
        return false;
    if (config->has_line[LINE_PRESENT])
        return lines_poll(&wiring->lines, &ignored) &&
               lines_is_active(&wiring->lines, LINE_PRESENT);
    return !config->has_line[LINE_START] || !wiring->bus->has_line[FG_LINE_POWER];
}

static bool chip_holds(struct fg_bus *bus, const struct fg_part *part, const struct mark *mark)
{
    for (uint32_t at = 0; at < mark->range.length; at += FG_MAX_OTP_REGISTER) {
        struct fg_presence seen;
        struct fg_error ignored;

        if (!fg_presence_check(bus, part, mark->range.start + at, &seen, &ignored) ||
            seen.sight != FG_SEES_CHIP || seen.is_unique || seen.length <= ID_BYTES ||
            memcmp(seen.bytes + ID_BYTES, mark->bytes + at,
                   FG_MIN(mark->range.length - at, FG_MAX_OTP_REGISTER)) != 0)
            return false;
    }
    return true;
}

static struct peek question_of(struct live_socket *socket)
{
    LOCKED(&socket->mutex);

    return socket->peek;
}

void peek_answer(struct live_socket *socket)
{
    const struct peek question = question_of(socket);
    bool holds;

    if (!question.is_open)
        return;
    holds = may_look(socket) && chip_holds(socket->wiring.bus, &question.part, &question.mark);
    LOCKED(&socket->mutex);
    if (socket->peek.number == question.number) {
        socket->peek.is_open = false;
        socket->peek.holds = holds;
    }
}

void peek_tell(struct live_socket *socket, const struct marks *marks)
{
    LOCKED(&socket->mutex);

    socket->told = marks;
    if (marks && socket->peek.is_open) {
        socket->peek.is_open = false;
        socket->peek.holds = marks_have(marks, &socket->peek.mark);
    }
}

static bool is_ruled_out(const struct live_socket *socket, const struct fg_part *part)
{
    return socket->has_guest || socket->offline.reason ||
           (socket->configured_part && !text_equal(socket->configured_part, part->name));
}

static void ask(struct live_socket *socket, const struct fg_part *part, const struct mark *mark)
{
    LOCKED(&socket->mutex);

    socket->peek = (struct peek){socket->peek.number + 1, *part, *mark,
                                 !socket->told && !is_ruled_out(socket, part),
                                 socket->told && marks_have(socket->told, mark)};
}

static bool await_answer(struct live_socket *socket, int64_t deadline_ms)
{
    while (question_of(socket).is_open && monotonic_ms() < deadline_ms)
        fg_clock_sleep_us(fg_real_clock(), PAUSE_US);
    LOCKED(&socket->mutex);
    socket->peek.is_open = false;
    return socket->peek.holds;
}

const char *peek_find(struct sockets *sockets, const struct live_socket *asker,
                      const struct fg_part *part, const struct mark *mark)
{
    const int64_t deadline_ms = monotonic_ms() + PATIENCE_MS;
    LOCKED(&sockets->peek_mutex);
    const char *name = NULL;

    LIST_EACH(socket, sockets) {
        if (*socket == asker)
            continue;
        ask(*socket, part, mark);
        socket_wake(*socket);
    }
    LIST_EACH(socket, sockets)
        if (*socket != asker && await_answer(*socket, deadline_ms))
            name = (*socket)->config->name;
    return name;
}
