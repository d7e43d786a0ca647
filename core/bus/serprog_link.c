#include "bus/serprog_link.h"

#include "bus/clock.h"
#include "bus/serprog_codes.h"

#define ANSWER_NS (3 * FG_NS_PER_S)
/* An Arduino restarts when its port is opened, and is deaf for two seconds. */
#define SYNC_TRIES 7
#define SYNC_NS (250 * FG_NS_PER_MS)
/* Zeros end a command that was cut in its lengths, and FF one that was cut in a page's bytes. */
#define SYNC_NOPS 6
#define SYNC_BLANKS 272
/* What a device can still owe to a host that was killed. */
#define MOST_STALE_BYTES (64 * FG_KIB)

static uint64_t now_ns(void)
{
    return fg_clock_now_ns(fg_real_clock());
}

static bool note(struct fg_serprog_link *link, bool ok, struct fg_error *error)
{
    if (!ok)
        *error = link->failure;
    return ok;
}

static bool fail_garbled(struct fg_serprog_link *link, const char *what)
{
    return fg_fail(&link->failure, FG_BUS_ERROR,
                   "the programmer at %s sent %s: check its cable and its baud rate",
                   link->stream->name, what);
}

/* Leaves `in` empty if the deadline passes. */
static bool refill(struct fg_serprog_link *link, uint64_t deadline_ns)
{
    if (link->in_at < link->in_length)
        return true;
    link->in_at = 0;
    return link->stream->receive(link->stream, link->in, sizeof(link->in), &link->in_length,
                                 deadline_ns, &link->failure);
}

static bool take(struct fg_serprog_link *link, uint8_t *bytes, size_t length, uint64_t deadline_ns)
{
    for (size_t done = 0, count; done < length; done += count) {
        if (!refill(link, deadline_ns))
            return false;
        count = FG_MIN(length - done, link->in_length - link->in_at);
        if (!count)
            return fg_fail(
                &link->failure, FG_BUS_ERROR,
                "the programmer at %s has stopped answering: unplug it, and plug it in%s",
                link->stream->name, link->buffer ? ". Its firmware may not take pipeline=yes" : "");
        memcpy(bytes + done, link->in + link->in_at, count);
        link->in_at += count;
    }
    return true;
}

static bool flush(struct fg_serprog_link *link)
{
    const size_t length = link->out_length;

    link->out_length = 0;
    return !length ||
           link->stream->send(link->stream, link->out, length,
                              now_ns() + ANSWER_NS + (uint64_t)length * link->stream->byte_ns,
                              &link->failure);
}

static bool take_answer(struct fg_serprog_link *link)
{
    const struct fg_serprog_answer answer = link->due[link->first];
    const uint64_t deadline_ns = now_ns() + ANSWER_NS + answer.work_ns +
                                 (uint64_t)(answer.sent + answer.length) * link->stream->byte_ns;
    uint8_t status;

    link->first = (link->first + 1) % FG_SERPROG_MAX_DUE;
    link->count--;
    link->ahead -= answer.sent;
    if (!flush(link) || !take(link, &status, 1, deadline_ns))
        return false;
    if (answer.is_refused)
        *answer.is_refused = status == NAK;
    if (status == NAK)
        return answer.is_refused ||
               fg_fail(&link->failure, FG_BUS_ERROR, "the programmer at %s refused command %02Xh",
                       link->stream->name, answer.command);
    return status == ACK ? take(link, answer.bytes, answer.length, deadline_ns)
                         : fail_garbled(link, "neither ACK nor NAK");
}

/* A byte too many has shifted the last answer, or would shift the next. */
static bool check_silence(struct fg_serprog_link *link)
{
    return refill(link, 0) &&
           (link->in_at == link->in_length || fail_garbled(link, "more than it was asked for"));
}

bool fg_serprog_queue(struct fg_serprog_link *link, const uint8_t *command, uint32_t length,
                      struct fg_serprog_answer answer, struct fg_error *error)
{
    const uint32_t room = FG_MIN(link->buffer, FG_SERPROG_MAX_AHEAD);
    bool ok = !link->failure.reason && (link->count || check_silence(link));

    while (ok && link->count && (link->ahead + length > room || link->count == FG_SERPROG_MAX_DUE))
        ok = take_answer(link);
    if (!ok)
        return note(link, false, error);
    answer.command = command[0];
    answer.sent = length;
    link->due[(link->first + link->count++) % FG_SERPROG_MAX_DUE] = answer;
    link->ahead += length;
    memcpy(link->out + link->out_length, command, length);
    link->out_length += length;
    return true;
}

bool fg_serprog_flush(struct fg_serprog_link *link, struct fg_error *error)
{
    return note(link, !link->failure.reason && flush(link), error);
}

bool fg_serprog_collect(struct fg_serprog_link *link, struct fg_error *error)
{
    bool ok = !link->failure.reason;

    while (ok && link->count)
        ok = take_answer(link);
    return note(link, ok && check_silence(link), error);
}

/* Sends so many of one byte, and reads until each has its answer, or for a while. */
static bool try_bytes(struct fg_serprog_link *link, uint8_t byte, size_t length, size_t *count,
                      bool *is_synchronized)
{
    uint8_t last[2] = {0};
    bool is_over = false;

    memset(link->out, byte, length);
    link->out_length = length;
    if (!flush(link))
        return false;
    *count = 0;
    for (const uint64_t deadline_ns = now_ns() + SYNC_NS; !is_over && *count < MOST_STALE_BYTES;) {
        if (!refill(link, deadline_ns))
            return false;
        if (!link->in_length)
            break;
        for (; link->in_at < link->in_length; link->in_at++, ++*count) {
            last[0] = last[1];
            last[1] = link->in[link->in_at];
        }
        is_over = byte == SYNC ? last[0] == NAK && last[1] == ACK : *count >= length;
    }
    *is_synchronized = is_over && byte == SYNC;
    return true;
}

/* Waits out the answers to earlier tries, which a slow device may give all at once. */
static bool drain(struct fg_serprog_link *link)
{
    for (size_t count = 0; count < MOST_STALE_BYTES; count += link->in_length) {
        link->in_at = link->in_length;
        if (!refill(link, now_ns() + SYNC_NS))
            return false;
        if (!link->in_length)
            break;
    }
    link->in_at = link->in_length;
    return true;
}

/* Old bytes can end in NAK and ACK too, so the device must then give those two and no more. */
bool fg_serprog_synchronize(struct fg_serprog_link *link, struct fg_error *error)
{
    bool is_silent = false;
    bool is_answered;
    size_t fillers;
    size_t count;

    for (int i = 0; i < SYNC_TRIES; i++) {
        /* Only a device that is silent gets FF, which is no command, and programs no bit. */
        const bool pads = i == 1 && is_silent;

        if (!try_bytes(link, pads ? 0xFF : NOP, pads ? SYNC_BLANKS : SYNC_NOPS, &fillers,
                       &is_answered) ||
            !try_bytes(link, SYNC, 1, &count, &is_answered) ||
            (is_answered && (i || fillers != SYNC_NOPS || count != 2) && !drain(link)) ||
            (is_answered && !try_bytes(link, SYNC, 1, &count, &is_answered)))
            return note(link, false, error);
        if (is_answered && count == 2)
            return true;
        is_silent = !fillers && !count;
    }
    return fg_fail(error, FG_BUS_ERROR,
                   "%s does not answer as a serprog programmer: check its firmware and baud rate, "
                   "and plug it in again",
                   link->stream->name);
}
