#include "station/panel.h"

#include "support/system.h"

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
static bool open_line(struct panel *panel, enum line line, struct fg_error *error)
{
    const struct fg_gpio_spec *spec = &panel->config->lines[line];
    bool level = false;

    panel->gpios[line] =
        is_input(line) ? fg_gpio_open_input(spec, error) : fg_gpio_open(spec, false, error);
    if (!panel->gpios[line] || (is_input(line) && !fg_gpio_get(panel->gpios[line], &level, error)))
        return false;
    panel->inputs[line] =
        (struct debounce){panel->config->debounce_ms * FG_NS_PER_MS, 0, level, level};
    panel->active |= (unsigned)level << line;
    return true;
}

bool panel_open(struct panel *panel, const struct socket_config *config, struct fg_error *error)
{
    panel->config = config;
    for (enum line line = LINE_PRESENT; line < LINE_COUNT; line++)
        if (fg_gpio_is_given(&config->lines[line]) && !open_line(panel, line, error)) {
            panel_close(panel);
            return false;
        }
    return true;
}

/* PASS goes before BUSY, so that a handler never reads a pass from a station that stops. */
void panel_close(struct panel *panel)
{
    struct fg_error ignored;

    for (enum line line = LINE_COUNT - 1; line >= LINE_PRESENT; line--) {
        if (panel->gpios[line] && !is_input(line))
            fg_gpio_set(panel->gpios[line], false, &ignored);
        fg_gpio_close(FG_STEAL(panel->gpios[line]));
    }
    panel->active = panel->rose = panel->fell = 0;
}

bool panel_set(struct panel *panel, enum line line, bool is_active, struct fg_error *error)
{
    if (panel->gpios[line] && panel_is_active(panel, line) != is_active &&
        !fg_gpio_set(panel->gpios[line], is_active, error))
        return false;
    panel_sense(panel, line, is_active);
    return true;
}

bool panel_is_active(const struct panel *panel, enum line line)
{
    return panel->active >> line & 1;
}

static void feed(struct panel *panel, enum line line, bool raw, uint64_t time_ns)
{
    if (debounce_feed(&panel->inputs[line], raw, time_ns))
        panel_sense(panel, line, panel->inputs[line].level);
}

static bool poll_line(struct panel *panel, enum line line, struct fg_error *error)
{
    struct fg_clock *clock = fg_real_clock();
    uint64_t time_ns;
    bool raw;

    for (int i = 0; i < MOST_EDGES && fg_gpio_next_edge(panel->gpios[line], &raw, &time_ns); i++) {
        /* Before Linux 5.7 an edge has the time of day. */
        if (time_ns > fg_clock_now_ns(clock))
            time_ns -= (uint64_t)(wall_ms() - monotonic_ms()) * FG_NS_PER_MS;
        feed(panel, line, raw, time_ns);
    }
    time_ns = fg_clock_now_ns(clock);
    if (!fg_gpio_get(panel->gpios[line], &raw, error))
        return false;
    /* A level that no edge has told of yet dates from now, and the old one from before it. */
    feed(panel, line, raw, time_ns);
    feed(panel, line, raw, time_ns);
    return true;
}

bool panel_poll(struct panel *panel, struct fg_error *error)
{
    for (enum line line = LINE_PRESENT; is_input(line); line++)
        if (panel->gpios[line] && !poll_line(panel, line, error))
            return false;
    return true;
}

void panel_sense(struct panel *panel, enum line line, bool is_active)
{
    const unsigned bit = 1u << line;

    if (!panel->config->has_line[line] || panel_is_active(panel, line) == is_active)
        return;
    *(is_active ? &panel->rose : &panel->fell) |= bit;
    panel->active ^= bit;
}

bool panel_take_edge(struct panel *panel, enum line line, bool to_active)
{
    return atomic_fetch_and(to_active ? &panel->rose : &panel->fell, ~(1u << line)) >> line & 1;
}
