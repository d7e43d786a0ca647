/* The time that messages take on a simulated SPI bus, which carries one at a time. */
#pragma once

#include "sim/sim.h"

#include <stdatomic.h>

/* What a kernel and a controller add to each message. */
#define FG_WIRE_MESSAGE_NS 10000

/* Threads and processes may share it. All zeros is an idle bus. */
struct fg_wire {
    _Atomic uint64_t free_at_ns;
};

/* Books the bus for a message, first come first served, and returns when the message starts. */
static inline uint64_t fg_wire_book(struct fg_wire *wire, uint64_t now_ns, uint64_t duration_ns)
{
    uint64_t free_at_ns = atomic_load(&wire->free_at_ns);

    while (!atomic_compare_exchange_weak(&wire->free_at_ns, &free_at_ns,
                                         FG_MAX(free_at_ns, now_ns) + duration_ns))
        continue;
    return FG_MAX(free_at_ns, now_ns);
}

static inline uint64_t fg_wire_bytes_ns(uint32_t length, unsigned lanes, uint32_t clock_hz)
{
    return (uint64_t)length * (8 / FG_MAX(lanes, 1)) * 1000000000 / clock_hz;
}
