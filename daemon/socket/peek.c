#include "socket/peek.h"

#include "common/times.h"
#include "parts/presence.h"

#define ID_BYTES 3

static struct mark mark_at(const struct marks *marks, uint32_t start)
{
    LIST_EACH(each, marks)
        if (each->range.start == start)
            return *each;
    return (struct mark){0};
}

/* A handler may be moving a chip in a socket that is powered only from its START. */
bool peek_may_look(struct live_socket *socket)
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

static bool read_mark(struct fg_bus *bus, const struct fg_part *part, struct mark *mark)
{
    for (uint32_t at = 0; at < mark->range.length; at += FG_PRESENCE_PIECE) {
        struct fg_presence seen;
        struct fg_error ignored;

        if (!fg_presence_check(bus, part, mark->range.start + at, &seen, &ignored) ||
            seen.sight != FG_SEES_CHIP || seen.is_unique || seen.length <= ID_BYTES)
            return false;
        memcpy(mark->bytes + at, seen.bytes + ID_BYTES,
               FG_MIN(mark->range.length - at, FG_PRESENCE_PIECE));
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
    struct mark seen = {question.range};

    if (!question.is_open)
        return;
    if (!peek_may_look(socket) || !read_mark(socket->wiring.bus, &question.part, &seen))
        seen = (struct mark){0};
    LOCKED(&socket->mutex);
    if (socket->peek.number == question.number) {
        socket->peek.is_open = false;
        socket->peek.seen = seen;
    }
}

void peek_tell(struct live_socket *socket, const struct marks *marks)
{
    LOCKED(&socket->mutex);

    socket->told = marks;
    if (marks && socket->peek.is_open) {
        socket->peek.is_open = false;
        socket->peek.seen = mark_at(marks, socket->peek.range.start);
    }
}

static bool is_ruled_out(const struct live_socket *socket, const struct fg_part *part)
{
    return socket->has_guest || socket->offline.reason ||
           (socket->configured_part && !text_equal(socket->configured_part, part->name));
}

static void ask(struct live_socket *socket, const struct fg_part *part, struct fg_range range)
{
    LOCKED(&socket->mutex);

    socket->peek = (struct peek){socket->peek.number + 1, *part, range,
                                 !socket->told && !is_ruled_out(socket, part)};
    if (socket->told)
        socket->peek.seen = mark_at(socket->told, range.start);
}

static void await_answer(struct live_socket *socket, int64_t deadline_ms,
                         struct peek_answers *answers)
{
    while (question_of(socket).is_open && monotonic_ms() < deadline_ms)
        fg_clock_sleep_us(fg_real_clock(), PEEK_PAUSE_US);
    LOCKED(&socket->mutex);
    socket->peek.is_open = false;
    if (socket->peek.seen.range.length)
        *LIST_ADD(answers) = (struct peek_answer){socket->config->name, socket->peek.seen};
    socket->peek.seen = (struct mark){0};
}

struct peek_answers peek_ask(struct sockets *sockets, const struct live_socket *asker,
                             const struct fg_part *part, struct fg_range range)
{
    const int64_t deadline_ms = monotonic_ms() + PEEK_PATIENCE_MS;
    LOCKED(&sockets->peek_mutex);
    struct peek_answers answers = {0};

    LIST_EACH(socket, sockets) {
        if (*socket == asker)
            continue;
        ask(*socket, part, range);
        socket_wake(*socket);
    }
    LIST_EACH(socket, sockets)
        if (*socket != asker)
            await_answer(*socket, deadline_ms, &answers);
    return answers;
}
