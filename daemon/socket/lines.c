#include "socket/lines.h"

#include "common/times.h"

/* Of a line that chatters without end. */
#define MOST_EDGES 1000

bool debounce_feed(struct debounce *debounce, bool raw, uint64_t time_ns)
{
    bool changes =
        debounce->raw != debounce->level && time_ns >= debounce->since_ns + debounce->hold_ns;

    if (changes)
        debounce->level = debounce->raw;
    if (raw != debounce->raw)
        debounce->since_ns = time_ns;
    debounce->raw = raw;
    return changes;
}

static bool is_input(enum line line)
{
    return line == LINE_PRESENT || line == LINE_START;
}

/* A button that is held when the station starts has not been pressed. */
static bool open_line(struct lines *lines, enum line line, struct fg_error *error)
{
    const struct fg_gpio_spec *spec = &lines->config->lines[line];
    bool level = false;

    lines->gpios[line] =
        is_input(line) ? fg_gpio_open_input(spec, error) : fg_gpio_open(spec, false, error);
    if (!lines->gpios[line] || (is_input(line) && !fg_gpio_get(lines->gpios[line], &level, error)))
        return false;
    lines->inputs[line] =
        (struct debounce){lines->config->debounce_ms * FG_NS_PER_MS, 0, level, level};
    lines->active |= (unsigned)level << line;
    return true;
}

bool lines_open(struct lines *lines, const struct socket_config *config, struct fg_error *error)
{
    lines->config = config;
    for (enum line line = LINE_PRESENT; line <= LINE_FAIL; line++)
        if (fg_gpio_is_given(&config->lines[line]) && !open_line(lines, line, error)) {
            lines_close(lines);
            return false;
        }
    return true;
}

/* PASS goes before BUSY, so that a handler never reads a pass from a station that stops. */
void lines_close(struct lines *lines)
{
    struct fg_error ignored;

    for (enum line line = LINE_FAIL; line >= LINE_PRESENT; line--) {
        if (lines->gpios[line] && !is_input(line))
            fg_gpio_set(lines->gpios[line], false, &ignored);
        fg_gpio_close(FG_STEAL(lines->gpios[line]));
    }
    /* A board's lines outlast these. */
    lines->active &= ~0u << LINE_RESET;
    lines->rose = lines->fell = 0;
}

bool lines_set(struct lines *lines, enum line line, bool is_active, struct fg_error *error)
{
    if (lines->gpios[line] && lines_is_active(lines, line) != is_active &&
        !fg_gpio_set(lines->gpios[line], is_active, error))
        return false;
    lines_sense(lines, line, is_active);
    return true;
}

bool lines_is_active(const struct lines *lines, enum line line)
{
    return lines->active >> line & 1;
}

static void feed(struct lines *lines, enum line line, bool raw, uint64_t time_ns)
{
    if (debounce_feed(&lines->inputs[line], raw, time_ns))
        lines_sense(lines, line, lines->inputs[line].level);
}

static bool poll_line(struct lines *lines, enum line line, struct fg_error *error)
{
    struct fg_clock *clock = fg_real_clock();
    uint64_t time_ns;
    bool raw;

    for (int i = 0; i < MOST_EDGES && fg_gpio_next_edge(lines->gpios[line], &raw, &time_ns); i++) {
        /* Before Linux 5.7 an edge has the time of day. */
        if (time_ns > fg_clock_now_ns(clock))
            time_ns -= (uint64_t)(wall_ms() - monotonic_ms()) * FG_NS_PER_MS;
        feed(lines, line, raw, time_ns);
    }
    time_ns = fg_clock_now_ns(clock);
    if (!fg_gpio_get(lines->gpios[line], &raw, error))
        return false;
    /* A level that no edge has told of yet dates from now, and the old one from before it. */
    feed(lines, line, raw, time_ns);
    feed(lines, line, raw, time_ns);
    return true;
}

bool lines_poll(struct lines *lines, struct fg_error *error)
{
    for (enum line line = LINE_PRESENT; is_input(line); line++)
        if (lines->gpios[line] && !poll_line(lines, line, error))
            return false;
    return true;
}

void lines_sense(struct lines *lines, enum line line, bool is_active)
{
    const unsigned bit = 1u << line;

    if (!lines->config->has_line[line] || lines_is_active(lines, line) == is_active)
        return;
    *(is_active ? &lines->rose : &lines->fell) |= bit;
    lines->active ^= bit;
}

bool lines_take_edge(struct lines *lines, enum line line, bool to_active)
{
    return atomic_fetch_and(to_active ? &lines->rose : &lines->fell, ~(1u << line)) >> line & 1;
}
