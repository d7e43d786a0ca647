/* What a chip holds beside its array, for a test that must not rely on commands. */
#include "sim/model.h"

void fg_sim_truth(struct fg_sim *sim, struct fg_sim_truth *truth)
{
    const struct sim_model *model = sim_model(sim);

    *truth = (struct fg_sim_truth){
        .locked_down = sim->lasting->locked_down,
        .otp_count = model->otp.count,
        .otp_size = model->otp.size,
        .factory_id_length = model->otp.id_length,
    };
    memcpy(truth->status, sim->lasting->status, sizeof(truth->status));
    memcpy(truth->factory_id, sim->lasting->otp + model->otp.id_at, model->otp.id_length);
    if (model->family->read_one_time)
        model->family->read_one_time(sim, truth);
}

void fg_sim_set_factory_id(struct fg_sim *sim, const uint8_t *bytes)
{
    const struct sim_otp_layout *otp = &sim_model(sim)->otp;

    memcpy(sim->lasting->otp + otp->id_at, bytes, otp->id_length);
}

void fg_sim_set_status(struct fg_sim *sim, unsigned index, uint8_t value)
{
    if (index < sizeof(sim->lasting->status))
        sim->lasting->status[index] = sim->live->status[index] = value;
}

bool fg_sim_is_protected(struct fg_sim *sim, uint32_t address, uint32_t length)
{
    return !sim_model(sim)->family->is_open(sim, address, length);
}
