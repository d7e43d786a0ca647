/* The start of every back end for real hardware: a bus whose control lines are GPIOs. */
#pragma once

#include "bus/bus.h"
#include "bus/gpio.h"

struct fg_wired_bus {
    struct fg_bus bus;
    struct fg_gpio *lines[FG_LINE_COUNT];
};

/* Claims those that are given, and sets `drive`. Release them whether or not this succeeds. */
bool fg_wired_bus_claim(struct fg_wired_bus *self, const struct fg_gpio_spec specs[FG_LINE_COUNT],
                        struct fg_error *error);
void fg_wired_bus_release(struct fg_wired_bus *self);
