/* Time as the driver and the simulator see it: the real clock, or a virtual one. */
#pragma once

#include "base/util.h"

#define FG_NS_PER_US UINT64_C(1000)
#define FG_NS_PER_MS UINT64_C(1000000)
#define FG_NS_PER_S UINT64_C(1000000000)

struct fg_clock {
    uint64_t (*now_ns)(struct fg_clock *clock);
    void (*sleep_until)(struct fg_clock *clock, uint64_t deadline_ns);
};

/* CLOCK_MONOTONIC. Any thread may use it. */
struct fg_clock *fg_real_clock(void);

/* Moves only when someone sleeps on it. For one thread. */
struct fg_virtual_clock {
    struct fg_clock clock;
    uint64_t now_ns;
};

void fg_virtual_clock_init(struct fg_virtual_clock *clock);

static inline uint64_t fg_clock_now_ns(struct fg_clock *clock)
{
    return clock->now_ns(clock);
}

static inline void fg_clock_sleep_us(struct fg_clock *clock, uint64_t duration_us)
{
    clock->sleep_until(clock, clock->now_ns(clock) + duration_us * FG_NS_PER_US);
}
