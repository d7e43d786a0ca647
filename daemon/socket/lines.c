#include "socket/lines.h"

#include "bus/clock.h"

static bool is_input(enum line line)
{
    return line == LINE_PRESENT || line == LINE_START;
}

/* A button that is held when the station starts has not been pressed. */
static bool open_line(struct lines *lines, struct inputs *inputs, enum line line,
                      struct fg_error *error)
{
    const struct fg_gpio_spec *spec = &lines->config->lines[line];
    struct input_reading reading;

    if (!is_input(line))
        return (lines->gpios[line] = fg_gpio_open(spec, false, error));
    lines->inputs[line] = input_open(inputs, spec, lines->config->debounce_ms, error);
    if (!lines->inputs[line] || !input_read(lines->inputs[line], &reading, error))
        return false;
    lines->changes[line] = reading.changes;
    lines->active |= (unsigned)reading.level << line;
    return true;
}

bool lines_open(struct lines *lines, struct inputs *inputs, struct fg_error *error)
{
    for (enum line line = LINE_PRESENT; line <= LINE_FAIL; line++)
        if (fg_gpio_is_given(&lines->config->lines[line]) &&
            !open_line(lines, inputs, line, error)) {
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
        if (lines->gpios[line])
            fg_gpio_set(lines->gpios[line], false, &ignored);
        fg_gpio_close(FG_STEAL(lines->gpios[line]));
        input_close(FG_STEAL(lines->inputs[line]));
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

/* A level that has gone and come back has had both edges. */
static bool poll_line(struct lines *lines, enum line line, struct fg_error *error)
{
    struct input_reading reading;

    if (!input_read(lines->inputs[line], &reading, error))
        return false;
    if (reading.changes - lines->changes[line] > 1) {
        lines_sense(lines, line, !lines_is_active(lines, line));
        lines_sense(lines, line, !lines_is_active(lines, line));
    }
    lines_sense(lines, line, reading.level);
    lines->changes[line] = reading.changes;
    if (line == LINE_START)
        lines->pressed_ns = reading.rose_ns;
    return true;
}

bool lines_poll(struct lines *lines, struct fg_error *error)
{
    for (enum line line = LINE_PRESENT; is_input(line); line++)
        if (lines->inputs[line] && !poll_line(lines, line, error))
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

void lines_press(struct lines *lines)
{
    lines->pressed_ns = fg_clock_now_ns(fg_real_clock());
    lines_sense(lines, LINE_START, true);
    lines_sense(lines, LINE_START, false);
}

void lines_arm(struct lines *lines)
{
    lines->armed_ns = fg_clock_now_ns(fg_real_clock());
}

bool lines_take_start(struct lines *lines)
{
    return lines_take_edge(lines, LINE_START, true) && lines->pressed_ns >= lines->armed_ns;
}
