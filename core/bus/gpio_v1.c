/* GPIO lines on libgpiod 1.x. */
#include "bus/gpio.h"

#include <gpiod.h>

#define CONSUMER "flashgang"

struct fg_gpio {
    struct fg_gpio_spec spec;
    struct gpiod_chip *chip;
    struct gpiod_line *line;
    bool has_edges;
};

static bool find_line(struct fg_gpio *gpio)
{
    if (gpio->spec.name[0]) {
        gpio->line = gpiod_line_find(gpio->spec.name);
        gpio->chip = gpio->line ? gpiod_line_get_chip(gpio->line) : NULL;
    } else {
        gpio->chip = gpiod_chip_open(gpio->spec.chip);
        gpio->line = gpio->chip ? gpiod_chip_get_line(gpio->chip, gpio->spec.offset) : NULL;
    }
    return gpio->line != NULL;
}

static bool claim(struct fg_gpio *gpio, bool is_output, bool asserted)
{
    if (is_output && gpio->spec.is_open_drain)
        return !gpiod_line_request_output_flags(gpio->line, CONSUMER,
                                                GPIOD_LINE_REQUEST_FLAG_OPEN_DRAIN,
                                                asserted != gpio->spec.active_low);
    if (is_output)
        return !gpiod_line_request_output(gpio->line, CONSUMER, asserted != gpio->spec.active_low);
    gpio->has_edges = !gpiod_line_request_both_edges_events(gpio->line, CONSUMER);
    return gpio->has_edges || !gpiod_line_request_input(gpio->line, CONSUMER);
}

static struct fg_gpio *open_line(const struct fg_gpio_spec *spec, bool is_output, bool asserted,
                                 struct fg_error *error)
{
    struct fg_gpio *gpio = calloc(1, sizeof(*gpio));

    if (!gpio) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    gpio->spec = *spec;
    if (!find_line(gpio))
        fg_gpio_explain(spec, "find", error);
    else if (!claim(gpio, is_output, asserted))
        fg_gpio_explain(spec, "claim", error);
    else
        return gpio;
    fg_gpio_close(gpio);
    return NULL;
}

struct fg_gpio *fg_gpio_open(const struct fg_gpio_spec *spec, bool asserted, struct fg_error *error)
{
    return open_line(spec, true, asserted, error);
}

struct fg_gpio *fg_gpio_open_input(const struct fg_gpio_spec *spec, struct fg_error *error)
{
    return open_line(spec, false, false, error);
}

bool fg_gpio_get(struct fg_gpio *gpio, bool *asserted, struct fg_error *error)
{
    int level = gpiod_line_get_value(gpio->line);

    *asserted = (level == 1) != gpio->spec.active_low;
    if (level < 0)
        fg_gpio_explain(&gpio->spec, "read", error);
    return level >= 0;
}

bool fg_gpio_next_edge(struct fg_gpio *gpio, bool *asserted, uint64_t *time_ns)
{
    struct gpiod_line_event event;

    if (!gpio->has_edges || gpiod_line_event_wait(gpio->line, &(struct timespec){0}) <= 0 ||
        gpiod_line_event_read(gpio->line, &event) < 0)
        return false;
    *asserted = (event.event_type == GPIOD_LINE_EVENT_RISING_EDGE) != gpio->spec.active_low;
    *time_ns = (uint64_t)event.ts.tv_sec * 1000000000 + (uint64_t)event.ts.tv_nsec;
    return true;
}

bool fg_gpio_set(struct fg_gpio *gpio, bool asserted, struct fg_error *error)
{
    if (gpiod_line_set_value(gpio->line, asserted != gpio->spec.active_low) == 0)
        return true;
    fg_gpio_explain(&gpio->spec, "set", error);
    return false;
}

void fg_gpio_close(struct fg_gpio *gpio)
{
    if (gpio && gpio->chip)
        gpiod_chip_close(gpio->chip);
    free(gpio);
}
