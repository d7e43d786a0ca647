/* GPIO outputs on libgpiod 1.x. */
#include "bus/gpio.h"

#include <gpiod.h>

struct fg_gpio {
    struct fg_gpio_spec spec;
    struct gpiod_chip *chip;
    struct gpiod_line *line;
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

struct fg_gpio *fg_gpio_open(const struct fg_gpio_spec *spec, bool asserted, struct fg_error *error)
{
    struct fg_gpio *gpio = calloc(1, sizeof(*gpio));

    if (!gpio) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    gpio->spec = *spec;
    if (!find_line(gpio))
        fg_gpio_explain(spec, "find", error);
    else if (gpiod_line_request_output(gpio->line, "flashgang", asserted != spec->active_low) < 0)
        fg_gpio_explain(spec, "claim", error);
    else
        return gpio;
    fg_gpio_close(gpio);
    return NULL;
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
