/* The boot step: gives the board back, and waits for its done line or its console. */
#include "common/times.h"
#include "socket/plain_text.h"
#include "unit/board_turns.h"
#include "unit/step.h"

#define DEFAULT_TIMEOUT_S 30
#define MAX_TIMEOUT_S 3600
#define MAX_TEXT_BYTES 200
#define QUIET_MS 100
/* For what a terminal server has kept from before. */
#define PORT_QUIET_MS 500
#define MOST_DRAIN_MS 3000
#define DONE_POLL_US 2000
#define LOG_HEAD_BYTES (4 * FG_KIB)
#define LOG_TAIL_BYTES (12 * FG_KIB)
#define GAP "\n[...]\n"

struct watching {
    struct run *run;
    const struct boot_step *step;
    struct listener listener;
    struct buffer log;
    bool was_cut_off; /* from the console, at the start or since */
};

static void watching_end(struct watching *watching)
{
    console_leave(&watching->listener);
    if (watching->log.bytes)
        explicit_bzero(watching->log.bytes, watching->log.capacity);
    buffer_free(&watching->log);
}

static bool check_text(const char *text, const char *name, struct fg_error *error)
{
    for (const char *at = text_or(text, ""); *at; at++)
        if (((uint8_t)*at < ' ' && *at != '\n' && *at != '\t') || at - text == MAX_TEXT_BYTES)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "%s is plain text of at most %d bytes, with LF for a line's end", name,
                           MAX_TEXT_BYTES);
    return true;
}

static bool accept_boot(FG_UNUSED struct intake *intake, struct step *step, struct fg_error *error)
{
    const struct boot_step *self = step->boot;

    if (self->has_timeout_seconds &&
        (!self->timeout_seconds || self->timeout_seconds > MAX_TIMEOUT_S))
        return fg_fail(error, FG_INVALID_ARGUMENT, "timeoutSeconds is from 1 to %d", MAX_TIMEOUT_S);
    return check_text(self->expect, "expect", error) && check_text(self->reject, "reject", error);
}

static uint32_t timeout_s(const struct boot_step *step)
{
    return step->has_timeout_seconds ? step->timeout_seconds : DEFAULT_TIMEOUT_S;
}

static bool check_boot(FG_UNUSED struct run *run, const struct step *step, struct step_result *plan,
                       FG_UNUSED struct fg_error *error)
{
    plan->message = xprintf("up to %" PRIu32 " s for %s%s%s", timeout_s(step->boot),
                            step->boot->expect ? "\"" : "the done line",
                            text_or(step->boot->expect, ""), step->boot->expect ? "\"" : "");
    return true;
}

/* Keeps the start and the end. */
static void bound(struct buffer *log)
{
    size_t head;
    size_t tail;

    if (log->length <= LOG_HEAD_BYTES + LOG_TAIL_BYTES + 2 * sizeof(GAP))
        return;
    head = utf8_start(log->bytes, LOG_HEAD_BYTES);
    tail = utf8_start(log->bytes, log->length - LOG_TAIL_BYTES);
    memmove(log->bytes + head + strlen(GAP), log->bytes + tail, log->length - tail + 1);
    memcpy(log->bytes + head, GAP, sizeof(GAP) - 1);
    log->length = head + strlen(GAP) + log->length - tail;
}

static bool is_port(const struct watching *watching)
{
    return watching->run->socket->config->board.console.host;
}

/* The first read may have had to connect, so the quiet counts from its end. */
static bool drain(struct watching *watching, struct fg_error *error)
{
    int64_t first_ms = 0;

    for (int64_t quiet_ms = INT64_MAX; monotonic_ms() < quiet_ms;) {
        AUTO_BUFFER old = {0};

        console_read(&watching->listener, &old);
        if (old.length || !first_ms)
            quiet_ms = monotonic_ms() + (is_port(watching) ? PORT_QUIET_MS : QUIET_MS);
        if (!first_ms)
            first_ms = monotonic_ms();
        if (old.length && monotonic_ms() > first_ms + MOST_DRAIN_MS)
            return fg_fail(
                error, FG_BOOT_FAILED,
                "the console goes on printing while the board is stopped: check its reset");
    }
    watching->was_cut_off = watching->listener.trouble.reason;
    return true;
}

/* Nothing from before the start may count: neither old text, nor a done line that never fell. */
static bool prepare(struct watching *watching, struct board *board, struct fg_error *error)
{
    bool is_done = false;

    if (board_console(board))
        console_join(board_console(board), &watching->listener);
    if (!board_prepare_start(board, error) || (board_console(board) && !drain(watching, error)))
        return false;
    return watching->step->expect ||
           (board_read_done(board, &is_done, error) &&
            (!is_done || fg_fail(error, FG_BOOT_FAILED,
                                 "the done line is active while the board is stopped, so it proves "
                                 "nothing: check its wiring and its polarity")));
}

static bool has_printed(const struct watching *watching, size_t from, const char *text)
{
    return text && watching->log.length && strstr(watching->log.bytes + from, text);
}

static bool time_out(const struct watching *watching, struct fg_error *error)
{
    const struct boot_step *step = watching->step;

    if (step->expect)
        fg_error_set(error, FG_BOOT_FAILED, "the console did not print \"%s\"", step->expect);
    else
        fg_error_set(error, FG_BOOT_FAILED, "the done line did not come");
    fg_error_append(error, " within %" PRIu32 " s", timeout_s(step));
    if (watching->listener.trouble.reason)
        fg_error_append(error, "; %s", watching->listener.trouble.message);
    return false;
}

static bool await_board(struct watching *watching, struct board *board, struct fg_error *error)
{
    const struct boot_step *step = watching->step;
    const int64_t deadline_ms = monotonic_ms() + (int64_t)timeout_s(step) * 1000;

    for (;;) {
        const bool is_late = monotonic_ms() > deadline_ms;
        const size_t from = watching->log.length - FG_MIN(watching->log.length, MAX_TEXT_BYTES);
        bool is_done = false;

        if (!step->expect && !board_read_done(board, &is_done, error))
            return false;
        if (watching->listener.console)
            console_read(&watching->listener, &watching->log);
        else
            usleep(DONE_POLL_US);
        watching->was_cut_off |= watching->listener.trouble.reason != FG_OK;
        if (has_printed(watching, from, step->reject))
            return fg_fail(error, FG_BOOT_FAILED, "the console printed \"%s\"", step->reject);
        /* A console that cannot be read may have printed that text. */
        if (is_done && !(step->reject && watching->listener.trouble.reason))
            return true;
        if (has_printed(watching, from, step->expect))
            return !(watching->was_cut_off && is_port(watching)) ||
                   fg_fail(error, FG_BOOT_FAILED,
                           "the console's port opened only after the board had started, so its "
                           "text may be from before: let it take connections while the board is "
                           "stopped");
        if (is_late)
            return time_out(watching, error);
        if (!fg_chip_go_on(&watching->run->chip, error))
            return false;
        bound(&watching->log);
    }
}

static void keep_log(struct watching *watching)
{
    struct unit *unit = watching->run->unit;
    struct buffer all = {0};

    if (!watching->log.length)
        return;
    bound(&watching->log);
    LIST_EACH(pieces, &watching->run->secrets)
        secrets_mask(pieces, watching->log.bytes);
    buffer_printf(&all, "%s%s%s", text_or(unit->console, ""), unit->console ? "\n" : "",
                  watching->log.bytes);
    bound(&all);
    text_replace(&unit->console, all.bytes);
}

static bool run_boot(struct run *run, const struct step *step, struct step_result *result,
                     struct fg_error *error)
{
    __attribute__((cleanup(watching_end))) struct watching watching = {run, step->boot};
    struct board *board = run->socket->board;
    int64_t start_ms;
    bool ok;

    if (!turns_give_back(run, error) || !prepare(&watching, board, error))
        return false;
    if (!board_start(board, error)) {
        error->reason = error->reason == FG_IN_USE ? FG_BOOT_FAILED : error->reason;
        return false;
    }
    socket_announce(run->socket);
    start_ms = monotonic_ms();
    ok = await_board(&watching, board, error);
    keep_log(&watching);
    if (ok)
        result->message =
            xprintf("the board came up after %.2f s", (double)(monotonic_ms() - start_ms) / 1000);
    return ok;
}

const struct step_kind boot_kind = {.accept = accept_boot, .check = check_boot, .run = run_boot};
