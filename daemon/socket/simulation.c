#include "socket/simulation.h"

#include "common/random.h"
#include "common/threads.h"

#define MAX_TIME_PERCENT 100000
#define ALL_WIRES 15

static uint64_t now_ns(void)
{
    return fg_clock_now_ns(fg_real_clock());
}

static bool check_simulated(const struct wiring *wiring, struct fg_error *error)
{
    if (!wiring->config->simulate)
        return fg_fail(error, FG_UNSUPPORTED, "socket %s is not simulated", wiring->config->name);
    return wiring->sim ||
           fg_fail(error, FG_SOCKET_OFFLINE, "socket %s is offline", wiring->config->name);
}

static bool convert_faults(const struct faults *faults, struct fg_sim_faults *out,
                           struct fg_error *error)
{
    const struct stuck_bit *stuck = faults ? faults->stuck_bit : NULL;

    *out = (struct fg_sim_faults){0};
    if (!faults)
        return true;
    if (stuck && (stuck->bit > 7 || stuck->value > 1))
        return fg_fail(error, FG_INVALID_ARGUMENT, "a stuck bit is bit 0 to 7, with value 0 or 1");
    if (faults->time_percent > MAX_TIME_PERCENT)
        return fg_fail(error, FG_INVALID_ARGUMENT, "timePercent is at most %d", MAX_TIME_PERCENT);
    if ((faults->wires_stuck_low | faults->wires_stuck_high) > ALL_WIRES)
        return fg_fail(error, FG_INVALID_ARGUMENT, "a mask of stuck wires is from 0 to %d",
                       ALL_WIRES);
    if (faults->misread_command > UINT8_MAX)
        return fg_fail(error, FG_INVALID_ARGUMENT, "misreadCommand is an opcode, from 0 to 0xFF");
    *out = (struct fg_sim_faults){
        .fails_program = faults->program_error,
        .fails_erase = faults->erase_error,
        .stays_busy = faults->stays_busy,
        .is_wp_tied_low = faults->wp_tied_low,
        .is_otp_used_up = faults->otp_used_up,
        .pull_after_writes = faults->pull_after_writes,
        .dead_address_lines = faults->dead_address_lines,
        .time_percent = faults->time_percent,
        .flip_one_read_in = faults->flip_one_read_in,
        .steady_up_to_hz = faults->steady_up_to_hz,
        .weak_address = faults->weak_address,
        .weak_programs = faults->weak_programs,
        .weak_erases = faults->weak_erases,
        .dip_after_writes = faults->dip_after_writes,
        .disturbing_address = faults->disturbing_address,
        .disturbed_address = faults->disturbed_address,
        .misread_answer = faults->misread_answer,
        .weak_register_write = faults->weak_register_write,
        .drops_status = faults->drops_status,
        .cut_leaves = faults->cut_leaves ? faults->cut_leaves - CUT_SPOILT : FG_SIM_CUT_SPOILT,
        .wires_stuck_low = (uint8_t)faults->wires_stuck_low,
        .wires_stuck_high = (uint8_t)faults->wires_stuck_high,
        .misread_opcode = (uint8_t)faults->misread_command,
        .is_tb_inverted = faults->tb_inverted,
    };
    if (stuck) {
        out->stuck_address = stuck->address;
        *(stuck->value ? &out->stuck_high : &out->stuck_low) = (uint8_t)(1u << stuck->bit);
    }
    return true;
}

static void apply_faults(struct fg_sim *sim, const struct faults *faults,
                         const struct fg_sim_faults *converted)
{
    *fg_sim_faults(sim) = *converted;
    if (faults && faults->flickers)
        fg_sim_weaken(sim, 0, fg_sim_size(sim), true);
}

static struct faults *describe_faults(const struct fg_sim_faults *from)
{
    struct faults *faults = NEW(faults);

    *faults = (struct faults){
        .program_error = from->fails_program,
        .erase_error = from->fails_erase,
        .stays_busy = from->stays_busy,
        .wp_tied_low = from->is_wp_tied_low,
        .otp_used_up = from->is_otp_used_up,
        .pull_after_writes = from->pull_after_writes,
        .dead_address_lines = from->dead_address_lines,
        .time_percent = from->time_percent,
        .flip_one_read_in = from->flip_one_read_in,
        .steady_up_to_hz = from->steady_up_to_hz,
        .weak_address = from->weak_address,
        .weak_programs = from->weak_programs,
        .weak_erases = from->weak_erases,
        .dip_after_writes = from->dip_after_writes,
        .disturbing_address = from->disturbing_address,
        .disturbed_address = from->disturbed_address,
        .misread_answer = from->misread_answer,
        .weak_register_write = from->weak_register_write,
        .drops_status = from->drops_status,
        .cut_leaves = from->cut_leaves ? CUT_SPOILT + from->cut_leaves : cut_absent,
        .wires_stuck_low = from->wires_stuck_low,
        .wires_stuck_high = from->wires_stuck_high,
        .misread_command = from->misread_opcode,
        .tb_inverted = from->is_tb_inverted,
    };
    if (from->stuck_low | from->stuck_high) {
        faults->stuck_bit = NEW(stuck_bit);
        *faults->stuck_bit = (struct stuck_bit){
            from->stuck_address, (uint32_t)__builtin_ctz(from->stuck_low | from->stuck_high),
            from->stuck_high != 0};
    }
    return faults;
}

bool simulation_insert(struct wiring *wiring, const struct insert_chip_request *request,
                       struct fg_error *error)
{
    LOCKED(&wiring->sim_mutex);
    struct fg_sim *sim = wiring->sim;
    enum fg_sim_mood mood = request->state ? request->state - MOOD_IDLE : FG_SIM_IDLE;
    struct fg_sim_faults faults;
    const char *part;
    uint64_t seed;

    if (!check_simulated(wiring, error) || !convert_faults(request->faults, &faults, error))
        return false;
    if (request->same && request->part)
        return fg_fail(error, FG_INVALID_ARGUMENT, "part cannot stand beside same");
    part = request->same ? fg_sim_part(sim) : text_or(request->part, wiring->config->simulate);
    random_bytes(&seed, sizeof(seed));
    if (!fg_sim_check_mood(part, mood, error) ||
        !(request->same ? fg_sim_reinsert(sim, now_ns(), error)
                        : fg_sim_insert(sim, part, seed, now_ns(), error)))
        return false;
    if (request->faults)
        apply_faults(sim, request->faults, &faults);
    lines_sense(&wiring->lines, LINE_PRESENT, false);
    lines_sense(&wiring->lines, LINE_PRESENT, true);
    return fg_sim_set_mood(sim, mood, now_ns(), error);
}

bool simulation_pull(struct wiring *wiring, bool floats_low, struct fg_error *error)
{
    LOCKED(&wiring->sim_mutex);

    if (!check_simulated(wiring, error))
        return false;
    fg_sim_set_floats_low(wiring->sim, floats_low);
    fg_sim_pull(wiring->sim, now_ns());
    lines_sense(&wiring->lines, LINE_PRESENT, false);
    return true;
}

bool simulation_set_faults(struct wiring *wiring, const struct faults *faults,
                           struct fg_error *error)
{
    LOCKED(&wiring->sim_mutex);
    struct fg_sim_faults converted;

    if (!check_simulated(wiring, error) || !convert_faults(faults, &converted, error))
        return false;
    apply_faults(wiring->sim, faults, &converted);
    return true;
}

bool simulation_cycle_power(struct wiring *wiring, struct fg_error *error)
{
    LOCKED(&wiring->sim_mutex);

    return check_simulated(wiring, error) &&
           (!fg_sim_is_present(wiring->sim) || fg_sim_reinsert(wiring->sim, now_ns(), error));
}

bool simulation_press_start(struct wiring *wiring, struct fg_error *error)
{
    LOCKED(&wiring->sim_mutex);

    if (!check_simulated(wiring, error))
        return false;
    if (!wiring->config->has_line[LINE_START])
        return fg_fail(error, FG_UNSUPPORTED, "socket %s has no start in its simulate_lines",
                       wiring->config->name);
    lines_press(&wiring->lines);
    return true;
}

char *simulation_part(struct wiring *wiring)
{
    LOCKED(&wiring->sim_mutex);
    const struct fg_sim *sim = wiring->sim;

    return sim && fg_sim_is_present(sim) ? xstrdup(fg_sim_part(sim)) : NULL;
}

struct simulation *simulation_describe(struct wiring *wiring)
{
    LOCKED(&wiring->sim_mutex);
    struct fg_sim *sim = wiring->sim;
    const struct fg_sim_counts *counts = sim ? fg_sim_counts(sim) : NULL;
    struct simulation *simulation = sim ? NEW(simulation) : NULL;

    if (sim)
        *simulation = (struct simulation){
            .present = fg_sim_is_present(sim),
            .part = xstrdup(fg_sim_part(sim)),
            .faults = describe_faults(fg_sim_faults(sim)),
            .violations = counts->violations,
            .shared_programs = counts->shared_programs,
            .last_violation = counts->violations ? xprintf("%.159s", counts->last_violation) : NULL,
            .programs = counts->programs,
            .erases = counts->erases,
            .permanent_commands = counts->permanent_commands,
        };
    for (struct fg_range run = {0}; sim && (run = fg_sim_next_weak(sim, fg_range_end(run))).length;)
        *LIST_ADD(&simulation->weak) = (struct range){run.start, true, run.length};
    return simulation;
}
