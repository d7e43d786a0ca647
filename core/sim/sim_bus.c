#include "sim/sim_bus.h"

struct sim_bus {
    struct fg_bus bus;
    struct fg_sim_bus_config config;
    struct sim_bus *next_selected;
};

static uint64_t op_ns(const struct fg_op *op, uint32_t clock_hz)
{
    uint32_t op_hz = fg_op_clock_hz(op, clock_hz);

    return fg_wire_bytes_ns(1u + op->address_bytes + op->dummy_bytes, 1, op_hz) +
           fg_wire_bytes_ns(op->length, op->lanes, op_hz);
}

static void pass_frame(const struct sim_bus *self, struct fg_sim_frame *frame)
{
    fg_guard_enter(&self->config.guard);
    fg_sim_exchange(self->config.sim, frame);
    fg_guard_leave(&self->config.guard);
    frame->is_heard_before = true;
}

static void exchange(const struct sim_bus *self, const struct fg_op *op, uint32_t clock_hz,
                     uint64_t start_ns)
{
    uint8_t mosi[FG_OP_MAX_HEADER + FG_OP_MAX_RX];
    uint8_t miso[sizeof(mosi)];
    uint32_t header = (uint32_t)fg_op_header(op, mosi);
    const struct sim_bus *others = self->config.selection ? self->config.selection->first : NULL;
    struct fg_sim_frame frame = {
        .mosi = mosi,
        .miso = miso,
        .length = header + op->length,
        .single_length = header + (op->lanes > 1 ? 0 : op->length),
        .lanes = op->lanes,
        .clock_hz = fg_op_clock_hz(op, clock_hz),
        .start_ns = start_ns,
        .end_ns = start_ns + op_ns(op, clock_hz),
        .is_shared = others,
    };

    if (op->tx)
        memcpy(mosi + header, op->tx, op->length);
    else
        memset(mosi + header, 0, op->length);
    pass_frame(self, &frame);
    for (; others; others = others->next_selected)
        pass_frame(others, &frame);
    if (op->rx)
        memcpy(op->rx, miso + header, op->length);
}

static bool send_message(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                         uint32_t clock_hz, struct fg_error *error)
{
    const struct fg_sim_bus_config *config = &((struct sim_bus *)bus)->config;
    uint64_t duration_ns = FG_WIRE_MESSAGE_NS;
    uint64_t at_ns;

    for (size_t i = 0; i < count; i++) {
        if (ops[i].length > bus->max_rx || ops[i].lanes > bus->lanes)
            return fg_fail(error, FG_BUS_ERROR, "command %02Xh is too long or too wide for the bus",
                           ops[i].opcode);
        duration_ns += op_ns(&ops[i], clock_hz);
    }
    at_ns = fg_wire_book(config->wire, fg_clock_now_ns(bus->clock), duration_ns);
    at_ns += FG_WIRE_MESSAGE_NS;
    for (size_t i = 0; i < count; at_ns += op_ns(&ops[i++], clock_hz))
        exchange((struct sim_bus *)bus, &ops[i], clock_hz, at_ns);
    bus->clock->sleep_until(bus->clock, at_ns);
    return true;
}

/* A GPIO chip select cannot move in the middle of a message. */
static bool send_singly(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                        uint32_t clock_hz, struct fg_error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!send_message(bus, &ops[i], 1, clock_hz, error))
            return false;
    return true;
}

static bool sim_select(struct fg_bus *bus, bool on, FG_UNUSED struct fg_error *error)
{
    struct sim_bus *self = (struct sim_bus *)bus;
    struct sim_bus **link = &self->config.selection->first;

    while (*link && *link != self)
        link = &(*link)->next_selected;
    *link = on ? self : self->next_selected;
    if (!on)
        self->next_selected = NULL;
    return true;
}

static bool sim_drive(struct fg_bus *bus, enum fg_line line, bool asserted,
                      FG_UNUSED struct fg_error *error)
{
    const struct fg_sim_bus_config *config = &((struct sim_bus *)bus)->config;

    fg_guard_enter(&config->guard);
    if (line == FG_LINE_POWER)
        fg_sim_set_power(config->sim, asserted, fg_clock_now_ns(bus->clock));
    else if (line == FG_LINE_WP)
        fg_sim_set_wp(config->sim, asserted);
    else
        fg_sim_set_hold(config->sim, asserted);
    fg_guard_leave(&config->guard);
    return true;
}

static void sim_close(struct fg_bus *bus)
{
    free(bus);
}

struct fg_bus *fg_sim_bus_open(const struct fg_sim_bus_config *config, struct fg_error *error)
{
    struct sim_bus *self = calloc(1, sizeof(*self));

    if (!self) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    self->config = *config;
    self->bus = (struct fg_bus){
        .transfer = config->selection ? send_singly : send_message,
        .select = config->selection ? sim_select : NULL,
        .drive = sim_drive,
        .close = sim_close,
        .clock = config->clock,
        .clock_hz = config->clock_hz,
        .max_rx = FG_OP_MAX_RX,
        .supply_mv = config->supply_mv,
        .lanes = config->lanes,
        .splits_messages = config->selection,
    };
    fg_sim_set_supply(config->sim, config->supply_mv);
    for (int line = 0; line < FG_LINE_COUNT; line++) {
        self->bus.has_line[line] = config->has_line[line];
        self->bus.is_asserted[line] =
            config->has_line[line] && line != FG_LINE_POWER && config->has_line[FG_LINE_POWER];
        if (config->has_line[line])
            sim_drive(&self->bus, line, self->bus.is_asserted[line], error);
    }
    return &self->bus;
}
