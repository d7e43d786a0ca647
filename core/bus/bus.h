/* What the driver knows of a socket: SPI operations, control lines, and time. */
#pragma once

#include "base/error.h"
#include "bus/clock.h"

/* One chip-select period. Opcode, address and dummy bytes always use one lane. */
struct fg_op {
    uint8_t opcode;
    uint8_t address_bytes;
    uint8_t dummy_bytes;
    uint8_t lanes; /* of the data; 0 means 1 */
    uint32_t address;
    uint32_t max_hz; /* this opcode's own limit, or 0 */
    const uint8_t *tx;
    uint8_t *rx;
    uint32_t length;
};

#define FG_OP(code, ...) ((struct fg_op){.opcode = (code), __VA_ARGS__})
#define FG_OP_ADDR(code, at, ...) FG_OP(code, .address_bytes = 3, .address = (at), __VA_ARGS__)
#define FG_IN(buffer, count) .rx = (buffer), .length = (count)
#define FG_OUT(buffer, count) .tx = (buffer), .length = (count)

#define FG_OP_MAX_HEADER 16
#define FG_OP_MAX_TX 256
#define FG_OP_MAX_RX 3840

/* Asserted means: power on, write protect on, hold on, whatever the level on the wire. */
enum fg_line { FG_LINE_POWER, FG_LINE_WP, FG_LINE_HOLD, FG_LINE_COUNT };

/* Lets several threads share what lies behind a bus, without threads in the core. */
struct fg_guard {
    void (*enter)(void *context);
    void (*leave)(void *context);
    void *context;
};

struct fg_task;

/* One thread at a time may use a bus. Back ends embed it as their first member. */
struct fg_bus {
    /* Runs the operations in order, in as few messages as the back end allows. */
    bool (*transfer)(struct fg_bus *bus, const struct fg_op *ops, size_t count, uint32_t clock_hz,
                     struct fg_error *error);
    /*
     * The same, but it may return before the answers are in. The next transfer then waits for them,
     * and fails if they do. May be NULL.
     */
    bool (*post)(struct fg_bus *bus, const struct fg_op *ops, size_t count, uint32_t clock_hz,
                 struct fg_error *error);
    /* Turns the pin drivers off until the next transfer. May be NULL. */
    bool (*let_go)(struct fg_bus *bus, struct fg_error *error);
    /* Is the device still there? It sends the chip nothing. May be NULL. */
    bool (*check)(struct fg_bus *bus, struct fg_error *error);
    bool (*drive)(struct fg_bus *bus, enum fg_line line, bool asserted, struct fg_error *error);
    void (*close)(struct fg_bus *bus);
    /* Runs a task beside those of other chips. May be NULL. */
    bool (*run)(struct fg_bus *bus, struct fg_task *task);
    /*
     * Holds the chip selected, so that it hears the next operation of another bus on the same node.
     * NULL unless its chip select is a GPIO.
     */
    bool (*select)(struct fg_bus *bus, bool on, struct fg_error *error);
    /* From now on, sets the clock of a device that was left at its own. May be NULL. */
    bool (*take_clock)(struct fg_bus *bus, struct fg_error *error);

    struct fg_clock *clock;
    uint32_t clock_hz; /* the wiring's ceiling */
    uint32_t max_rx;   /* of one operation: a multiple of 256, at most FG_OP_MAX_RX */
    uint32_t max_tx;   /* of one operation, with its header; or 0 for no limit */
    uint32_t real_hz;  /* of the last operation, where the back end knows it; else 0 */
    uint32_t rail_us;  /* for the supply to rise or to fall, on top of the chip's own delays */
    uint64_t turn_ns;  /* that the last transfer took once its turn had come, if it had to queue */
    uint16_t supply_mv;
    uint8_t lanes;
    bool splits_messages;  /* other work may come between the operations of one transfer */
    bool is_remote;        /* a transfer takes a round trip of about a millisecond */
    bool is_stepwise;      /* and so does each of its operations that reads */
    bool is_clock_unknown; /* the device runs at its own, whatever is asked */
    const _Atomic unsigned *chips_in_work; /* on the same wires, this one included; or NULL */
    bool has_line[FG_LINE_COUNT];
    bool is_asserted[FG_LINE_COUNT];
};

/* Does nothing where the socket lacks the line. */
bool fg_bus_set_line(struct fg_bus *bus, enum fg_line line, bool asserted, struct fg_error *error);

/*
 * Switches the supply, with WP and HOLD in step, and then waits. Likewise nothing without a line,
 * except that off also turns a programmer's pin drivers off.
 */
#define FG_POWER_UP_US 10000 /* the longest of any known part, until it may be written */
#define FG_POWER_DOWN_US 1000
bool fg_bus_set_power(struct fg_bus *bus, bool on, uint32_t settle_us, struct fg_error *error);

/* Writes the opcode, address and dummy bytes, and returns their count. */
size_t fg_op_header(const struct fg_op *op, uint8_t header[FG_OP_MAX_HEADER]);

static inline bool fg_bus_is_shared(const struct fg_bus *bus)
{
    return bus->chips_in_work && *bus->chips_in_work > 1;
}

static inline uint32_t fg_op_clock_hz(const struct fg_op *op, uint32_t clock_hz)
{
    return op->max_hz ? FG_MIN(op->max_hz, clock_hz) : clock_hz;
}

static inline void fg_guard_enter(const struct fg_guard *guard)
{
    if (guard->enter)
        guard->enter(guard->context);
}

static inline void fg_guard_leave(const struct fg_guard *guard)
{
    if (guard->leave)
        guard->leave(guard->context);
}
