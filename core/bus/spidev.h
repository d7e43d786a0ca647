/* The bus of a real socket: a Linux spidev node, and GPIO lines. */
#pragma once

#include "bus/bus.h"
#include "bus/gpio.h"

struct fg_spidev_node;

/*
 * Opens and locks a node. `lanes` is the most that any of its sockets is wired for; the controller
 * may grant fewer. Returns NULL on failure. Close it after every bus that uses it.
 */
struct fg_spidev_node *fg_spidev_node_open(const char *path, unsigned lanes,
                                           struct fg_error *error);
void fg_spidev_node_close(struct fg_spidev_node *node);

struct fg_spidev_config {
    uint32_t clock_hz;
    uint16_t supply_mv;
    uint8_t lanes;
    struct fg_gpio_spec select; /* with one, only one bus of its controller may be used at a time */
    struct fg_gpio_spec lines[FG_LINE_COUNT];
};

/* Returns NULL on failure. A socket with a power line starts unpowered. */
struct fg_bus *fg_spidev_open(struct fg_spidev_node *node, const struct fg_spidev_config *config,
                              struct fg_error *error);
