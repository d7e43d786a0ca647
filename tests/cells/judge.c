/* The promises, held against the inside of the simulated chip. */
#include "campaign.h"
#include "sim/model.h"

#define LARGEST_CHIP (2 * FG_MIB)
#define BLOCK (4 * FG_KIB)

static uint8_t before[LARGEST_CHIP];
static uint8_t expected[LARGEST_CHIP];
static uint8_t cells[LARGEST_CHIP];
static struct sim_lasting lasting_before;
static bool had_weak_cells;

/* As a host would find them, if nothing flickered and no wire were at fault. */
static void look(const struct run *run, uint8_t *bytes)
{
    const struct fg_sim_faults *faults = &run->sim->lasting->faults;
    const uint32_t die = run->size - faults->dead_address_lines;

    for (uint32_t at = 0; at < run->size; at += die) {
        fg_sim_peek(run->sim, 0, bytes + at, die);
        if (faults->stuck_address < die)
            bytes[at + faults->stuck_address] =
                (bytes[at + faults->stuck_address] & ~faults->stuck_low) | faults->stuck_high;
    }
}

static bool is_frozen(const struct sim_lasting *lasting)
{
    const uint8_t *status = lasting->status;

    return lasting->is_frozen || ((status[0] & 0x80) && (status[1] & 0x01) && (status[4] & 0x80));
}

void judge_remember(struct run *run)
{
    /* A status that is frozen takes no volatile bit. */
    if (is_frozen(run->sim->lasting) && strcmp(fg_sim_part(run->sim), "AT25FF041A") == 0)
        run->has_witness = false;
    look(run, before);
    lasting_before = *run->sim->lasting;
    had_weak_cells = fg_sim_next_weak(run->sim, 0).length;
}

static bool is_weak(const struct run *run, uint32_t start, uint32_t length)
{
    const uint32_t die = FG_MAX(run->size - run->sim->lasting->faults.dead_address_lines, 1u);
    const struct fg_range first = fg_sim_next_weak(run->sim, start % die);

    return first.length && first.start < start % die + length;
}

static const char *judge_array(const struct run *run, const struct job *job)
{
    const struct fg_sim_faults *faults = &run->sim->lasting->faults;

    look(run, cells);
    memcpy(expected, before, run->size);
    /* No write reads blocks that it leaves alone, and a smaller die has no cells of their own. */
    if (!run->has_erased_victim || job->count > 1)
        expected[faults->disturbed_address] = cells[faults->disturbed_address];
    if (faults->dead_address_lines)
        memcpy(expected, cells, run->size);
    EACH_STEP(step, job) {
        if (step->kind == READ &&
            memcmp(run->dump, cells + step->segment.start, step->segment.length) != 0)
            return "a wrong dump";
        if (step->kind > VERIFY)
            continue;
        fg_target_overlay(&(struct fg_target){&step->segment, 1}, 0, expected, run->size);
        /* What a stranger has left weak, no verify can know of. */
        if (is_weak(run, step->segment.start, step->segment.length) &&
            !(step->kind == VERIFY && has_fault(run, FAULT_flicker)))
            return "weak cells";
    }
    if (!had_weak_cells && is_weak(run, 0, run->size))
        return "weak cells beside the image";
    return memcmp(cells, expected, run->size) == 0 ? NULL : "wrong bytes";
}

/* A copy of the chip's state, as it would be after power-off. */
static bool is_closed_at_power_up(const struct run *run, const struct fg_segment *range)
{
    struct sim_volatile live = {0};
    struct fg_sim twin = *run->sim;

    twin.live = &live;
    twin.model->family->power_up(&twin);
    live.protected_sectors = 0;
    for (uint32_t at = range->start; at < range->start + range->length; at += BLOCK)
        if (twin.model->family->is_open(&twin, at, SIM_PAGE))
            return false;
    return true;
}

static const char *judge_step(const struct run *run, const struct step *step)
{
    const struct sim_lasting *lasting = run->sim->lasting;
    const uint8_t weak = fg_sim_weak_registers(run->sim);

    if (step->kind == OTP) {
        if (memcmp(lasting->otp + run->part->otp.user_at, step->segment.data, OTP_BYTES) != 0)
            return "a wrong OTP";
        return weak & 1 ? "a weak OTP" : NULL;
    }
    if (step->kind < PROTECT)
        return NULL;
    if (!is_closed_at_power_up(run, &step->segment))
        return "an open range";
    if (step->kind == FREEZE && !is_frozen(lasting))
        return "not frozen";
    return weak & SIM_WEAK_STATUS ? "a weak status" : NULL;
}

/* Whatever became of the unit, a chip that is beyond repair must have been right at that moment. */
static const char *judge_permanent(const struct run *run, const struct job *job)
{
    const struct sim_lasting *lasting = run->sim->lasting;
    const bool has_frozen = is_frozen(lasting) && !is_frozen(&lasting_before);

    EACH_STEP(step, job)
        if (step->kind == FREEZE && has_frozen && !is_closed_at_power_up(run, &step->segment))
            return "frozen with the range open";
    if (!has_frozen && lasting->locked_down == lasting_before.locked_down &&
        memcmp(lasting->otp, lasting_before.otp, sizeof(lasting->otp)) == 0)
        return NULL;
    return judge_array(run, job) ? "a permanent step on a bad array" : NULL;
}

const char *judge(struct run *run, const struct job *job, bool has_passed)
{
    const char *broken = has_passed ? judge_array(run, job) : judge_permanent(run, job);

    EACH_STEP(step, job)
        if (has_passed && !broken)
            broken = judge_step(run, step);
    return broken;
}
