#include "bus/clock.h"

#include <errno.h>
#include <time.h>

static uint64_t real_now(FG_UNUSED struct fg_clock *clock)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * FG_NS_PER_S + (uint64_t)now.tv_nsec;
}

static void real_sleep_until(struct fg_clock *clock, uint64_t deadline_ns)
{
    struct timespec deadline = {(time_t)(deadline_ns / FG_NS_PER_S),
                                (long)(deadline_ns % FG_NS_PER_S)};

    if (deadline_ns <= real_now(clock))
        return;
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL) == EINTR)
        continue;
}

struct fg_clock *fg_real_clock(void)
{
    static struct fg_clock clock = {real_now, real_sleep_until};

    return &clock;
}

static uint64_t virtual_now(struct fg_clock *clock)
{
    return ((struct fg_virtual_clock *)clock)->now_ns;
}

static void virtual_sleep_until(struct fg_clock *clock, uint64_t deadline_ns)
{
    struct fg_virtual_clock *self = (struct fg_virtual_clock *)clock;

    self->now_ns = FG_MAX(self->now_ns, deadline_ns);
}

void fg_virtual_clock_init(struct fg_virtual_clock *clock)
{
    *clock = (struct fg_virtual_clock){{virtual_now, virtual_sleep_until}, FG_NS_PER_S};
}
