/* A cell is analogue: it can read right today, and yet lack the margin to last. */
#include "sim/model.h"

#define EACH_RUN(run, sim)                                                                         \
    for (struct sim_weak_run *run = (sim)->header->margins.runs;                                   \
         (run) < (sim)->header->margins.runs + SIM_WEAK_RUNS; (run)++)

/* So many bytes lie between two that flicker. */
#define FLICKER_STEP 8

/* With no place free, the last run grows: too much may be weak, but never too little. */
void fg_sim_weaken(struct fg_sim *sim, uint32_t address, uint32_t length, bool flickers)
{
    struct sim_weak_run *last = &sim->header->margins.runs[SIM_WEAK_RUNS - 1];

    EACH_RUN(run, sim) {
        if (run->end || !length)
            continue;
        *run = (struct sim_weak_run){address, address + length, flickers};
        return;
    }
    if (length)
        *last = (struct sim_weak_run){FG_MIN(last->start, address),
                                      FG_MAX(last->end, address + length), last->flickers};
}

void sim_heal(struct fg_sim *sim, uint32_t address, uint32_t length)
{
    const uint32_t end = address + length;

    EACH_RUN(run, sim) {
        const struct sim_weak_run old = *run;

        if (old.end <= address || old.start >= end)
            continue;
        *run = (struct sim_weak_run){0};
        if (old.start < address)
            fg_sim_weaken(sim, old.start, address - old.start, old.flickers);
        if (old.end > end)
            fg_sim_weaken(sim, end, old.end - end, old.flickers);
    }
}

void sim_flicker(struct fg_sim *sim, uint32_t address, uint8_t *bytes, uint32_t length)
{
    EACH_RUN(run, sim) {
        const uint32_t end = run->flickers ? FG_MIN(run->end, address + length) : 0;

        for (uint32_t at = FG_MAX(run->start, address); at < end; at++)
            if ((at - run->start) % FLICKER_STEP == 0)
                bytes[at - address] ^= (sim_random(&sim->pins->noise) & 1) << at / FLICKER_STEP % 8;
    }
}

struct fg_range fg_sim_next_weak(const struct fg_sim *sim, uint32_t address)
{
    struct fg_range first = {UINT32_MAX};

    EACH_RUN(run, sim)
        if (run->end > address && run->start < first.start)
            first = (struct fg_range){run->start, run->end - run->start};
    return first;
}

uint8_t fg_sim_weak_registers(const struct fg_sim *sim)
{
    return sim->header->margins.registers;
}
