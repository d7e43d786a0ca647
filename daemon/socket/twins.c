#include "socket/twins.h"

#include "common/times.h"
#include "parts/presence.h"
#include "socket/peek.h"

#define LOOKS 3

void twins_show(struct live_socket *socket, const char *unique_id)
{
    LOCKED(&socket->mutex);
    struct shown_id *shown = &socket->shown_id;

    text_replace(&shown->hex, xstrdup(unique_id));
    shown->is_live = shown->is_there = true;
    shown->answered = shown->asked;
}

void twins_end_unit(struct live_socket *socket)
{
    LOCKED(&socket->mutex);

    socket->shown_id.is_live = false;
}

/* Returns the number of the question to wait for, or 0 if the socket cannot have the ID. */
static uint64_t ask(struct live_socket *socket, const struct fg_part *part, const char *unique_id)
{
    LOCKED(&socket->mutex);
    struct shown_id *shown = &socket->shown_id;

    if (!text_equal(shown->hex, unique_id) || socket->has_guest || socket->offline.reason)
        return 0;
    shown->part = *part;
    shown->asked++;
    if (shown->is_live)
        shown->answered = shown->asked;
    return shown->asked;
}

static bool has_answered(struct live_socket *socket, uint64_t question, const char *unique_id,
                         bool *has_it)
{
    LOCKED(&socket->mutex);
    const struct shown_id *shown = &socket->shown_id;

    *has_it = shown->is_there && text_equal(shown->hex, unique_id);
    return shown->answered >= question;
}

const char *twins_find(struct sockets *sockets, const struct live_socket *asker,
                       const struct fg_part *part, const char *unique_id)
{
    const int64_t deadline_ms = monotonic_ms() + PEEK_PATIENCE_MS;

    LIST_EACH(socket, sockets) {
        const uint64_t question = *socket == asker ? 0 : ask(*socket, part, unique_id);
        bool is_answered;
        bool has_it;

        if (!question)
            continue;
        socket_wake(*socket);
        while (!(is_answered = has_answered(*socket, question, unique_id, &has_it)) &&
               monotonic_ms() < deadline_ms)
            fg_clock_sleep_us(fg_real_clock(), PEEK_PAUSE_US);
        if (is_answered && has_it)
            return (*socket)->config->name;
    }
    return NULL;
}

/* Returns its number, or 0. */
static uint64_t open_question(struct live_socket *socket, struct fg_part *part)
{
    LOCKED(&socket->mutex);

    *part = socket->shown_id.part;
    return socket->shown_id.asked > socket->shown_id.answered ? socket->shown_id.asked : 0;
}

/* False if the socket cannot tell what it holds. */
static bool look(struct live_socket *socket, const struct fg_part *part, struct fg_presence *seen)
{
    struct fg_error ignored;

    for (int i = 0; i < LOOKS && peek_may_look(socket); i++)
        if (fg_presence_check(socket->wiring.bus, part, 0, seen, &ignored) &&
            (seen->sight == FG_SEES_NOTHING || seen->sight == FG_SEES_CHIP))
            return true;
    return false;
}

void twins_answer(struct live_socket *socket)
{
    struct shown_id *shown = &socket->shown_id;
    struct fg_presence seen;
    struct fg_part part;
    const uint64_t question = open_question(socket, &part);
    bool is_clear;

    if (!question)
        return;
    is_clear = look(socket, &part, &seen);
    LOCKED(&socket->mutex);
    if (is_clear)
        text_replace(&shown->hex,
                     seen.factory_length
                         ? xhex(seen.bytes + seen.length - seen.factory_length, seen.factory_length)
                         : NULL);
    shown->is_there = is_clear;
    shown->answered = question;
}
