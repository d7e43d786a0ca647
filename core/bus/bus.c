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

size_t fg_op_header(const struct fg_op *op, uint8_t header[FG_OP_MAX_HEADER])
{
    size_t length = 0;

    header[length++] = op->opcode;
    for (int shift = 8 * (op->address_bytes - 1); shift >= 0; shift -= 8)
        header[length++] = (uint8_t)(op->address >> shift);
    memset(header + length, 0xFF, op->dummy_bytes);
    return length + op->dummy_bytes;
}
