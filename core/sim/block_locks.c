/* Volatile locks: one for each 64 KiB, and for each 4 KiB of the first and the last block. */
#include "sim/model.h"

#define BLOCK (64 * FG_KIB)
#define SECTOR (4 * FG_KIB)
#define SECTORS (BLOCK / SECTOR)

static unsigned lock_of(const struct fg_sim *sim, uint32_t address)
{
    const uint32_t at = address % sim->model->size;

    if (at < BLOCK)
        return at / SECTOR;
    return SECTORS - 1 + at / BLOCK + (at < sim->model->size - BLOCK ? 0 : at % BLOCK / SECTOR);
}

bool sim_is_block_locked(const struct fg_sim *sim, uint32_t address, uint32_t length)
{
    for (unsigned lock = lock_of(sim, address); lock <= lock_of(sim, address + length - 1); lock++)
        if (!(sim->live->open_blocks[lock / 8] >> lock % 8 & 1))
            return true;
    return false;
}

void sim_set_block_locks(struct fg_sim *sim, const struct sim_call *call, bool is_locked)
{
    const unsigned lock = lock_of(sim, call->address);
    uint8_t *open = sim->live->open_blocks;

    if (!(call->command->rules & (SIM_ADDRESS | SIM_ADDRESS_4)))
        memset(open, is_locked ? 0x00 : 0xFF, sizeof(sim->live->open_blocks));
    else if (is_locked)
        open[lock / 8] &= ~(1u << lock % 8);
    else
        open[lock / 8] |= 1u << lock % 8;
}
