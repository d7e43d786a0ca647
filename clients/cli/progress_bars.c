#include "progress_bars.h"

#include "common/times.h"

#include <ctype.h>
#include <sys/ioctl.h>

#define REDRAW_MS 80
#define BAR_WIDTH 24

struct bars bars_start(void)
{
    return (struct bars){isatty(STDERR_FILENO) && !text_equal(getenv("TERM"), "dumb")};
}

static char *unit_line(const json_t *unit, int name_width)
{
    const json_t *progress = json_object_get(unit, "progress");
    bool is_running = text_equal(text_at(unit, "state"), "RUNNING");
    double total = number_at(progress, "totalBytes");
    double share = is_running && total > 0 ? FG_MIN(number_at(progress, "doneBytes") / total, 1)
                                           : text_equal(text_at(unit, "state"), "PASSED");
    char bar[BAR_WIDTH + 1] = "";
    char phase[16];

    memset(bar, '-', BAR_WIDTH);
    memset(bar, '#', (size_t)(share * BAR_WIDTH));
    if (!is_running || !progress)
        return xprintf("%-*s [%s] %s", name_width, text_at(unit, "socket"), bar,
                       text_at(unit, "state"));
    snprintf(phase, sizeof(phase), "%s", text_at(progress, "phase"));
    for (char *at = phase; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return xprintf("%-*s [%s] %3.0f%% %-8s %5.0f KiB %5.1f s left", name_width,
                   text_at(unit, "socket"), bar, share * 100, phase,
                   number_at(progress, "doneBytes") / 1024,
                   number_at(progress, "remainingMs") / 1000);
}

void bars_draw(struct bars *bars, const json_t *job)
{
    const json_t *units = json_object_get(job, "units");
    struct winsize screen = {0};
    AUTO_BUFFER out = {0};
    size_t name_width = 0;
    size_t room;

    if (!bars->is_shown || monotonic_ms() - bars->drawn_ms < REDRAW_MS)
        return;
    bars->drawn_ms = monotonic_ms();
    /* The cursor cannot climb past the top of the screen, nor over a line that wrapped. */
    ioctl(STDERR_FILENO, TIOCGWINSZ, &screen);
    room = screen.ws_row > 2 ? screen.ws_row - 2u : SIZE_MAX;
    JSON_EACH(unit, units)
        name_width = FG_MAX(name_width, strlen(text_at(unit.value, "socket")));
    buffer_printf(&out, bars->lines ? "\033[%zuA" : "\r", bars->lines);
    bars->lines = 0;
    JSON_EACH(unit, units) {
        FG_AUTO_FREE char *line = unit.count <= room
                                      ? unit_line(unit.value, (int)name_width)
                                      : xprintf("and %zu more", json_array_size(units) - room);

        for (char *at = line; *at; at++)
            *at = (char)(isprint((unsigned char)*at) ? *at : '?');
        buffer_printf(&out, "\r%.*s\033[K\n", screen.ws_col ? screen.ws_col - 1 : 79, line);
        if (bars->lines++ == room)
            break;
    }
    fputs(out.bytes, stderr);
}

void bars_clear(struct bars *bars)
{
    if (bars->lines)
        fprintf(stderr, "\033[%zuA\r\033[J", bars->lines);
    bars->lines = 0;
}
