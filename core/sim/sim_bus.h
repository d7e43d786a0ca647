/* The bus of a simulated socket. */
#pragma once

#include "bus/bus.h"
#include "sim/wire.h"

/* The buses of a wire that hold their chips selected. Only one of its buses may be used at a time.
 */
struct fg_sim_selection {
    struct sim_bus *first;
};

struct fg_sim_bus_config {
    struct fg_sim *sim; /* borrowed, as are the wire and the clock */
    struct fg_wire *wire;
    struct fg_clock *clock;
    struct fg_guard guard;              /* held while the simulator is in use */
    struct fg_sim_selection *selection; /* for a GPIO chip select, or NULL */
    uint32_t clock_hz;
    uint16_t supply_mv;
    uint8_t lanes;
    bool has_line[FG_LINE_COUNT];
};

/* Returns NULL on failure. A socket with a power line starts unpowered. */
struct fg_bus *fg_sim_bus_open(const struct fg_sim_bus_config *config, struct fg_error *error);
