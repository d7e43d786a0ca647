/* GPIO lines on libgpiod 2.x. */
#include "bus/gpio.h"

#include <errno.h>
#include <glob.h>
#include <gpiod.h>

struct fg_gpio {
    struct fg_gpio_spec spec;
    struct gpiod_line_request *request;
    struct gpiod_edge_event_buffer *edges; /* NULL unless the line gives them */
    unsigned offset;
};

static enum gpiod_line_value level(const struct fg_gpio_spec *spec, bool asserted)
{
    return asserted != spec->active_low ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
}

static struct gpiod_chip *find_by_name(const char *name, unsigned *offset)
{
    struct gpiod_chip *found = NULL;
    glob_t paths = {0};

    glob("/dev/gpiochip*", 0, NULL, &paths);
    for (size_t i = 0; i < paths.gl_pathc && !found; i++) {
        struct gpiod_chip *chip = gpiod_chip_open(paths.gl_pathv[i]);
        int at = chip ? gpiod_chip_get_line_offset_from_name(chip, name) : -1;

        if (at >= 0) {
            *offset = (unsigned)at;
            found = chip;
        } else if (chip) {
            gpiod_chip_close(chip);
        }
    }
    globfree(&paths);
    errno = ENOENT;
    return found;
}

enum use { OUTPUT, INPUT, INPUT_WITH_EDGES };

static bool configure(struct gpiod_line_settings *settings, enum use use,
                      enum gpiod_line_value value)
{
    if (use == OUTPUT)
        return gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_OUTPUT) == 0 &&
               gpiod_line_settings_set_output_value(settings, value) == 0;
    return gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT) == 0 &&
           (use == INPUT ||
            gpiod_line_settings_set_edge_detection(settings, GPIOD_LINE_EDGE_BOTH) == 0);
}

static bool claim(struct fg_gpio *gpio, struct gpiod_chip *chip, enum use use, bool asserted,
                  struct fg_error *error)
{
    struct gpiod_line_settings *settings = gpiod_line_settings_new();
    struct gpiod_line_config *lines = gpiod_line_config_new();
    struct gpiod_request_config *request = gpiod_request_config_new();

    if (settings && lines && request && configure(settings, use, level(&gpio->spec, asserted)) &&
        (!gpio->spec.is_open_drain ||
         gpiod_line_settings_set_drive(settings, GPIOD_LINE_DRIVE_OPEN_DRAIN) == 0) &&
        gpiod_line_config_add_line_settings(lines, &gpio->offset, 1, settings) == 0) {
        gpiod_request_config_set_consumer(request, "flashgang");
        gpio->request = gpiod_chip_request_lines(chip, request, lines);
    }
    if (!gpio->request)
        fg_gpio_explain(&gpio->spec, "claim", error);
    else if (use == INPUT_WITH_EDGES)
        gpio->edges = gpiod_edge_event_buffer_new(1);
    gpiod_request_config_free(request);
    gpiod_line_config_free(lines);
    gpiod_line_settings_free(settings);
    return gpio->request;
}

static struct fg_gpio *open_line(const struct fg_gpio_spec *spec, enum use use, bool asserted,
                                 struct fg_error *error)
{
    FG_AUTO_FREE struct fg_gpio *gpio = malloc(sizeof(*gpio));
    struct gpiod_chip *chip;

    if (!gpio) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    *gpio = (struct fg_gpio){.spec = *spec, .offset = spec->offset};
    chip = spec->name[0] ? find_by_name(spec->name, &gpio->offset) : gpiod_chip_open(spec->chip);
    if (!chip) {
        fg_gpio_explain(spec, "find", error);
        return NULL;
    }
    if (!claim(gpio, chip, use, asserted, error) && use == INPUT_WITH_EDGES)
        claim(gpio, chip, INPUT, false, error);
    gpiod_chip_close(chip);
    return gpio->request ? FG_STEAL(gpio) : NULL;
}

struct fg_gpio *fg_gpio_open(const struct fg_gpio_spec *spec, bool asserted, struct fg_error *error)
{
    return open_line(spec, OUTPUT, asserted, error);
}

struct fg_gpio *fg_gpio_open_input(const struct fg_gpio_spec *spec, struct fg_error *error)
{
    return open_line(spec, INPUT_WITH_EDGES, false, error);
}

bool fg_gpio_get(struct fg_gpio *gpio, bool *asserted, struct fg_error *error)
{
    enum gpiod_line_value value = gpiod_line_request_get_value(gpio->request, gpio->offset);

    *asserted = value == level(&gpio->spec, true);
    if (value == GPIOD_LINE_VALUE_ERROR)
        fg_gpio_explain(&gpio->spec, "read", error);
    return value != GPIOD_LINE_VALUE_ERROR;
}

bool fg_gpio_next_edge(struct fg_gpio *gpio, bool *asserted, uint64_t *time_ns)
{
    struct gpiod_edge_event *event;

    if (!gpio->edges || gpiod_line_request_wait_edge_events(gpio->request, 0) <= 0 ||
        gpiod_line_request_read_edge_events(gpio->request, gpio->edges, 1) != 1)
        return false;
    event = gpiod_edge_event_buffer_get_event(gpio->edges, 0);
    *asserted = (gpiod_edge_event_get_event_type(event) == GPIOD_EDGE_EVENT_RISING_EDGE) !=
                gpio->spec.active_low;
    *time_ns = gpiod_edge_event_get_timestamp_ns(event);
    return true;
}

bool fg_gpio_set(struct fg_gpio *gpio, bool asserted, struct fg_error *error)
{
    if (gpiod_line_request_set_value(gpio->request, gpio->offset, level(&gpio->spec, asserted)) ==
        0)
        return true;
    fg_gpio_explain(&gpio->spec, "set", error);
    return false;
}

void fg_gpio_close(struct fg_gpio *gpio)
{
    if (!gpio)
        return;
    gpiod_edge_event_buffer_free(gpio->edges);
    gpiod_line_request_release(gpio->request);
    free(gpio);
}
