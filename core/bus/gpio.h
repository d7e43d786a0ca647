/* One GPIO line through libgpiod. The build picks gpio_v1.c or gpio_v2.c. */
#pragma once

#include "base/error.h"

struct fg_gpio_spec {
    char chip[128]; /* a device path; empty when the line goes by name */
    uint32_t offset;
    char name[64];
    bool active_low;
    bool is_open_drain; /* as an output it only ever pulls low */
};

/* "CHIP:OFFSET" or a line's name, then perhaps "active-low" or "active-high". */
bool fg_gpio_parse(const char *text, bool active_low, struct fg_gpio_spec *spec,
                   struct fg_error *error);

static inline bool fg_gpio_is_given(const struct fg_gpio_spec *spec)
{
    return spec->chip[0] || spec->name[0];
}

/* As they are spelt, whatever their polarity. */
static inline bool fg_gpio_is_same(const struct fg_gpio_spec *a, const struct fg_gpio_spec *b)
{
    return fg_gpio_is_given(a) && strcmp(a->chip, b->chip) == 0 && a->offset == b->offset &&
           strcmp(a->name, b->name) == 0;
}

struct fg_gpio;

/* Claims the line as an output. Returns NULL on failure. */
struct fg_gpio *fg_gpio_open(const struct fg_gpio_spec *spec, bool asserted,
                             struct fg_error *error);
bool fg_gpio_set(struct fg_gpio *gpio, bool asserted, struct fg_error *error);

/* Claims the line as an input, with its edges if the controller has interrupts. */
struct fg_gpio *fg_gpio_open_input(const struct fg_gpio_spec *spec, struct fg_error *error);
bool fg_gpio_get(struct fg_gpio *gpio, bool *asserted, struct fg_error *error);
/* Takes the oldest edge that the kernel has kept. False if there is none. It does not wait. */
bool fg_gpio_next_edge(struct fg_gpio *gpio, bool *asserted, uint64_t *time_ns);

void fg_gpio_close(struct fg_gpio *gpio);

/* For the two back ends: describes errno as a failure of this line. */
void fg_gpio_explain(const struct fg_gpio_spec *spec, const char *action, struct fg_error *error);
