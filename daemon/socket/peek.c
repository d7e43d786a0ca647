#include "socket/peek.h"

#include "common/times.h"
#include "parts/presence.h"

#define ID_BYTES 3
#define PATIENCE_MS 10000
#define PAUSE_US 500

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

static bool read_mark(struct fg_bus *bus, struct peek *question)
{
    struct mark *mark = &question->mark;

    for (uint32_t at = 0; at < mark->range.length; at += FG_PRESENCE_PIECE) {
        FG_AUTO_FREE char *factory_id = NULL;
        struct fg_presence seen;
        struct fg_error ignored;

        if (!fg_presence_check(bus, &question->part, mark->range.start + at, &seen, &ignored) ||
            seen.sight != FG_SEES_CHIP || seen.is_unique || seen.length <= ID_BYTES)
            return false;
        factory_id = xhex(seen.bytes + seen.length - seen.factory_length, seen.factory_length);
        if (*question->factory_id && strcmp(question->factory_id, factory_id) != 0)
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
    struct peek question = question_of(socket);

    if (!question.is_open)
        return;
    if (!may_look(socket) || !read_mark(socket->wiring.bus, &question))
        question.mark.range.length = 0;
    question.is_open = false;
    LOCKED(&socket->mutex);
    if (socket->peek.number == question.number)
        socket->peek = question;
}

static void ask(struct live_socket *socket, const struct fg_part *part, const char *factory_id,
                const struct mark *mark)
{
    LOCKED(&socket->mutex);

    socket->peek = (struct peek){socket->peek.number + 1, *part, *mark, true};
    snprintf(socket->peek.factory_id, sizeof(socket->peek.factory_id), "%s",
             text_or(factory_id, ""));
}

void peek_set_on_record(struct live_socket *socket, uint64_t unit)
{
    LOCKED(&socket->mutex);

    socket->unit_on_record = unit;
}

static bool needs_no_look(struct live_socket *socket)
{
    LOCKED(&socket->mutex);
    const struct unit *unit = socket->verdict;

    return socket->has_guest || socket->offline.reason ||
           (unit && unit->state == STATE_RUNNING && unit->number == socket->unit_on_record);
}

bool peek_ask(struct sockets *sockets, struct live_socket *socket, const struct fg_part *part,
              const char *factory_id, struct mark *mark)
{
    LOCKED(&sockets->peek_mutex);
    const int64_t deadline_ms = monotonic_ms() + PATIENCE_MS;

    ask(socket, part, factory_id, mark);
    socket_wake(socket);
    mark->range.length = 0;
    while (question_of(socket).is_open) {
        if (needs_no_look(socket))
            return true;
        if (monotonic_ms() > deadline_ms)
            return false;
        fg_clock_sleep_us(fg_real_clock(), PAUSE_US);
    }
    *mark = question_of(socket).mark;
    return true;
}
