/* The part of libgpiod 1.x that the daemon uses. */
#include "line.h"

#include <errno.h>
#include <glob.h>
#include <gpiod.h>
#include <limits.h>

#define NS_PER_S 1000000000

struct gpiod_line {
    struct gpiod_chip *chip;
    struct line *model;
};

/* The daemon opens a chip for each line, so a chip has room for one. */
struct gpiod_chip {
    char path[PATH_MAX];
    struct gpiod_line line;
};

struct gpiod_chip *gpiod_chip_open(const char *path)
{
    struct gpiod_chip *chip = access(path, F_OK) == 0 ? calloc(1, sizeof(*chip)) : NULL;

    if (chip)
        snprintf(chip->path, sizeof(chip->path), "%s", path);
    return chip;
}

void gpiod_chip_close(struct gpiod_chip *chip)
{
    line_close(chip->line.model);
    free(chip);
}

struct gpiod_line *gpiod_chip_get_line(struct gpiod_chip *chip, unsigned offset)
{
    chip->line = (struct gpiod_line){chip, line_open(chip->path, offset)};
    return chip->line.model ? &chip->line : NULL;
}

struct gpiod_line *gpiod_line_find(const char *name)
{
    struct gpiod_line *found = NULL;
    glob_t chips = {0};

    glob("/dev/gpiochip*", 0, NULL, &chips);
    for (size_t i = 0; i < chips.gl_pathc && !found; i++) {
        const int offset = line_find(chips.gl_pathv[i], name);
        struct gpiod_chip *chip = offset < 0 ? NULL : gpiod_chip_open(chips.gl_pathv[i]);

        found = chip ? gpiod_chip_get_line(chip, (unsigned)offset) : NULL;
        if (chip && !found)
            gpiod_chip_close(chip);
    }
    globfree(&chips);
    errno = ENOENT;
    return found;
}

struct gpiod_chip *gpiod_line_get_chip(struct gpiod_line *line)
{
    return line->chip;
}

int gpiod_line_request_output(struct gpiod_line *line, FG_UNUSED const char *consumer,
                              int default_val)
{
    return line_claim(line->model, LINE_OUTPUT, default_val) ? 0 : -1;
}

int gpiod_line_request_output_flags(struct gpiod_line *line, FG_UNUSED const char *consumer,
                                    int flags, int default_val)
{
    const bool is_drain = flags == GPIOD_LINE_REQUEST_FLAG_OPEN_DRAIN;

    return line_claim(line->model, is_drain ? LINE_OPEN_DRAIN : LINE_OUTPUT, default_val) ? 0 : -1;
}

int gpiod_line_request_input(struct gpiod_line *line, FG_UNUSED const char *consumer)
{
    return line_claim(line->model, LINE_INPUT, false) ? 0 : -1;
}

int gpiod_line_request_both_edges_events(struct gpiod_line *line, FG_UNUSED const char *consumer)
{
    return line_claim(line->model, LINE_INPUT_WITH_EDGES, false) ? 0 : -1;
}

int gpiod_line_set_value(struct gpiod_line *line, int value)
{
    return line_set(line->model, value) ? 0 : -1;
}

int gpiod_line_get_value(struct gpiod_line *line)
{
    return line_get(line->model);
}

int gpiod_line_event_wait(struct gpiod_line *line, FG_UNUSED const struct timespec *timeout)
{
    return line_has_edge(line->model);
}

int gpiod_line_event_read(struct gpiod_line *line, struct gpiod_line_event *event)
{
    struct edge edge;

    if (!line_take_edge(line->model, &edge))
        return -1;
    *event = (struct gpiod_line_event){
        .ts = {(time_t)(edge.time_ns / NS_PER_S), (long)(edge.time_ns % NS_PER_S)},
        .event_type = edge.level ? GPIOD_LINE_EVENT_RISING_EDGE : GPIOD_LINE_EVENT_FALLING_EDGE,
    };
    return 0;
}
