/* The cells of the user's OTP registers. Whether a register is locked is its family's affair. */
#include "sim/model.h"

bool fg_sim_peek_otp(struct fg_sim *sim, unsigned number, uint8_t *bytes)
{
    const struct sim_otp_layout *otp = &sim_model(sim)->otp;
    const uint32_t offset = (number - 1) * otp->size;

    if (number < 1 || number > otp->count)
        return false;
    if (otp->is_after_array)
        fg_sim_peek(sim, sim->model->size + offset, bytes, otp->size);
    else
        memcpy(bytes, sim->lasting->otp + otp->at + offset, otp->size);
    return true;
}

bool fg_sim_poke_otp(struct fg_sim *sim, unsigned number, const uint8_t *bytes)
{
    const struct sim_otp_layout *otp = &sim_model(sim)->otp;
    const uint32_t offset = (number - 1) * otp->size;

    if (number < 1 || number > otp->count)
        return false;
    if (otp->is_after_array)
        fg_sim_poke(sim, sim->model->size + offset, bytes, otp->size);
    else
        memcpy(sim->lasting->otp + otp->at + offset, bytes, otp->size);
    return true;
}

void sim_read_otp(struct fg_sim *sim, unsigned number, uint32_t offset, const struct sim_call *call)
{
    uint8_t cells[FG_SIM_MAX_OTP];

    if (!fg_sim_peek_otp(sim, number, cells))
        return;
    for (uint32_t i = 0; i < call->length; i++)
        call->out[i] = cells[(offset + i) % sim->model->otp.size];
}

void sim_program_otp(struct fg_sim *sim, unsigned number, uint32_t offset,
                     const struct sim_call *call)
{
    const uint32_t page = FG_MIN(sim->model->otp.size, SIM_PAGE);
    uint8_t cells[FG_SIM_MAX_OTP];
    bool is_overwrite = false;

    if (!fg_sim_peek_otp(sim, number, cells))
        return;
    if (sim_is_too_soon_to_write(sim, call->now_ns)) {
        sim_violate(sim, "an OTP program too soon after power-up");
        return;
    }
    if (offset % page + call->length > page)
        sim_violate(sim, "a program of OTP register %u wraps in its page", number);
    for (uint32_t i = call->length - FG_MIN(call->length, page); i < call->length; i++) {
        uint8_t *cell = &cells[offset - offset % page + (offset + i) % page];

        is_overwrite |= *cell != 0xFF && call->in[i] != 0xFF;
        *cell &= call->in[i];
    }
    fg_sim_poke_otp(sim, number, cells);
    sim->lasting->counts.overwrites += is_overwrite;
    sim->live->has_program_failed = false;
    sim_start_register_write(sim, 1u << (number - 1), call->now_ns, sim->model->times.page_us);
}

void sim_blank_otp(struct fg_sim *sim, unsigned number)
{
    uint8_t cells[FG_SIM_MAX_OTP];

    memset(cells, 0xFF, sizeof(cells));
    if (fg_sim_poke_otp(sim, number, cells))
        sim->header->margins.registers &= ~(1u << (number - 1));
}
