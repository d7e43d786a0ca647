#include "bus/bus.h"

bool fg_bus_set_line(struct fg_bus *bus, enum fg_line line, bool asserted, struct fg_error *error)
{
    if (!bus->has_line[line] || bus->is_asserted[line] == asserted)
        return true;
    if (!bus->drive(bus, line, asserted, error))
        return false;
    bus->is_asserted[line] = asserted;
    return true;
}

static bool switch_supply(struct fg_bus *bus, bool on, uint32_t settle_us, struct fg_error *error)
{
    if (!bus->has_line[FG_LINE_POWER] || bus->is_asserted[FG_LINE_POWER] == on)
        return true;
    /* WP and HOLD are high only while there is power, which the chip would else draw from them. */
    if ((on && !fg_bus_set_line(bus, FG_LINE_POWER, true, error)) ||
        !fg_bus_set_line(bus, FG_LINE_WP, !on, error) ||
        !fg_bus_set_line(bus, FG_LINE_HOLD, !on, error) ||
        !fg_bus_set_line(bus, FG_LINE_POWER, on, error))
        return false;
    fg_clock_sleep_us(bus->clock, (uint64_t)bus->rail_us + settle_us);
    return true;
}

bool fg_bus_set_power(struct fg_bus *bus, bool on, uint32_t settle_us, struct fg_error *error)
{
    const bool ok = on || !bus->let_go || bus->let_go(bus, error);
    struct fg_error later;

    return switch_supply(bus, on, settle_us, ok ? error : &later) && ok;
}

size_t fg_op_header(const struct fg_op *op, uint8_t header[FG_OP_MAX_HEADER])
{
    size_t length = 0;

    header[length++] = op->opcode;
    for (int shift = 8 * (op->address_bytes - 1); shift >= 0; shift -= 8)
        header[length++] = (uint8_t)(op->address >> shift);
    memset(header + length, 0xFF, op->dummy_bytes);
    return length + op->dummy_bytes;
}
