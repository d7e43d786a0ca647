/* Simulated parts that are no real ones, which a host can know only by their SFDP. */
#include "sim/model.h"

enum { SR1, SR2 };
enum { BP = 0x1C, SRP = 0x80 };

#define BASIC_AT 0x30
#define FOUR_BYTE_AT 0x80
#define STATUS_US 5000

static void manufacture(FG_UNUSED struct fg_sim *sim, FG_UNUSED uint64_t seed)
{
}

static void power_up(struct fg_sim *sim)
{
    memcpy(sim->live->status, sim->lasting->status, 2);
    sim->live->is_four_byte = sim_has(sim, SIM_STARTS_IN_4_BYTE_MODE);
    if (sim_has(sim, SIM_HAS_BLOCK_LOCKS)) {
        memset(sim->live->block_locks, 0xFF, sizeof(sim->live->block_locks));
        memset(sim->live->block_locks, 0x55, 2);
    }
}

/* BP = 1 is the top 64th of the chip, and each step doubles that. Any block lock shuts it all. */
static bool is_open(const struct fg_sim *sim, uint32_t address, uint32_t length)
{
    unsigned bp = (sim->live->status[SR1] & BP) >> 2;

    if (!fg_bytes_are(sim->live->block_locks, sizeof(sim->live->block_locks), 0))
        return false;
    return !bp || address + length <= sim->model->size - (sim->model->size >> (7 - bp));
}

static bool is_quad_enabled(const struct fg_sim *sim)
{
    return sim_has(sim, SIM_HAS_QE_IN_SR1) ? sim->live->status[SR1] & 0x40
                                           : sim->live->status[SR2] & 0x02;
}

static void read_status(struct fg_sim *sim, const struct sim_call *call)
{
    const struct sim_volatile *live = sim->live;

    memset(call->out,
           call->command->argument ? live->status[SR2]
                                   : live->status[SR1] | live->wel << 1 | sim_is_busy(sim),
           call->length);
}

static void enable_volatile_write(struct fg_sim *sim, FG_UNUSED const struct sim_call *call)
{
    sim->live->is_volatile_write = true;
}

/* A write of one byte clears the second register, as on many real parts. */
static void write_status(struct fg_sim *sim, const struct sim_call *call)
{
    struct sim_volatile *live = sim->live;
    bool is_volatile = live->is_volatile_write;
    bool is_enabled = is_volatile || live->wel;

    live->wel = live->is_volatile_write = false;
    if (!is_enabled || call->length > (sim_has(sim, SIM_HAS_STATUS_2) ? 2 : 1)) {
        sim_violate(sim, "01h is malformed or not enabled");
        return;
    }
    if ((live->status[SR1] & SRP) && sim_is_wp_low(sim) && !is_quad_enabled(sim))
        return;
    live->status[SR1] = call->in[0] & 0xFC;
    live->status[SR2] = call->length > 1 ? call->in[1] : 0;
    if (is_volatile)
        return;
    memcpy(sim->lasting->status, live->status, 2);
    sim_start_work(sim, (struct sim_work){SIM_REGISTER}, call->now_ns, STATUS_US);
}

static void read_locks(struct fg_sim *sim, const struct sim_call *call)
{
    memset(call->out, 0, call->length);
    memcpy(call->out, sim->live->block_locks, FG_MIN(call->length, sizeof(sim->live->block_locks)));
}

/* With no data it opens them all. */
static void write_locks(struct fg_sim *sim, const struct sim_call *call)
{
    sim->live->wel = false;
    if (!call->length)
        memset(sim->live->block_locks, 0, sizeof(sim->live->block_locks));
    else if (call->length == sizeof(sim->live->block_locks))
        memcpy(sim->live->block_locks, call->in, call->length);
    else
        sim_violate(sim, "42h has the wrong length");
}

static void set_address_mode(struct fg_sim *sim, const struct sim_call *call)
{
    sim->live->is_four_byte = call->command->argument;
}

static void put_words(uint8_t *bytes, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < 4 * count; i++)
        bytes[i] = (uint8_t)(words[i / 4] >> i % 4 * 8);
}

static void read_sfdp(struct fg_sim *sim, const struct sim_call *call)
{
    const bool is_old = sim_has(sim, SIM_HAS_OLD_SFDP);
    const uint32_t has_mode = sim_has(sim, SIM_HAS_4_BYTE_MODE);
    const uint32_t has_opcodes = sim_has(sim, SIM_HAS_4_BYTE_OPCODES);
    const uint32_t revision = is_old ? 0x0100 : 0x0106;
    const uint32_t length = is_old ? 9 : 16;
    const uint32_t headers[] = {
        0x50444653,
        0xFF000000 | has_opcodes << 16 | revision,
        length << 24 | revision << 8,
        0xFF000000 | BASIC_AT,
        0x02010084,
        0xFF000000 | FOUR_BYTE_AT,
    };
    const uint32_t basic[] = {
        0xFFC120E5 | has_mode << 17, /* 4K erase by 20h; 1-1-2 and 1-1-4 reads */
        sim->model->size * 8 - 1,
        0x6B080000, /* 1-1-4: 6Bh, after 8 clocks */
        0x00003B08, /* 1-1-2: 3Bh, after 8 clocks */
        0xFFFFFFEE,
        0x0000FFFF,
        0x0000FFFF,
        0x520F200C,                              /* 4K and 32K erases */
        0xFF00D810,                              /* 64K */
        2 | 0x22 << 4 | 0x27 << 11 | 0x29 << 18, /* 48, 128 and 160 ms, and at most six times so */
        2 | 8 << 4 | 0x26 << 8 | 0x5Fu << 24, /* pages of 256 bytes in 448 us; the chip in 128 s */
        0x80000000,
        0x00000000,
        0x80000004,
        (sim_has(sim, SIM_HAS_QE_IN_SR1) ? 2u : 5u) << 20,
        has_opcodes << 29 | has_mode << 24 | has_mode << 14 |
            (sim_has(sim, SIM_HAS_QE_IN_SR1) ? 0x01 : 0x08),
    };
    /* 13h, 0Ch, 3Ch, 6Ch, 12h and 34h, and the 4K and 64K erases but not the 32K one. */
    const uint32_t four_byte[] = {0x00000AD7, 0xFFDCFF21};
    uint8_t bytes[256];

    memset(bytes, 0xFF, sizeof(bytes));
    put_words(bytes, headers, 4 + 2 * has_opcodes);
    put_words(bytes + BASIC_AT, basic, length);
    put_words(bytes + FOUR_BYTE_AT, four_byte, 2 * has_opcodes);
    for (uint32_t i = 0; i < call->length; i++)
        call->out[i] = bytes[(call->address + i) % sizeof(bytes)];
}

#define WHOLE (SIM_WEL | SIM_NO_DATA)
#define OPCODES .needs = SIM_HAS_4_BYTE_OPCODES

static const struct sim_command commands[] = {
    {0x05, read_status, SIM_ANY_TIME | SIM_PROBE, .argument = SR1},
    {0x35, read_status, SIM_ANY_TIME, .needs = SIM_HAS_STATUS_2, .argument = SR2},
    {0x06, sim_write_enable, SIM_NO_DATA},
    {0x04, sim_write_disable, SIM_NO_DATA},
    {0x50, enable_volatile_write, SIM_NO_DATA, .needs = SIM_HAS_STATUS_2},
    {0x01, write_status, 0, .min_data = 1},
    {0x9F, sim_read_id, SIM_PROBE},
    {0x5A, read_sfdp, SIM_ADDRESS_3, .dummy_bytes = 1},
    {0x03, sim_read, SIM_ADDRESS | SIM_SLOW},
    {0x0B, sim_read, SIM_ADDRESS, .dummy_bytes = 1},
    {0x3B, sim_read, SIM_ADDRESS, .dummy_bytes = 1, .lanes = 2},
    {0x6B, sim_read, SIM_ADDRESS, .dummy_bytes = 1, .lanes = 4},
    {0x02, sim_program, SIM_ADDRESS | SIM_WEL, .min_data = 1},
    {0x20, sim_erase, SIM_ADDRESS | WHOLE, .argument = 0},
    {0x52, sim_erase, SIM_ADDRESS | WHOLE, .argument = 1},
    {0xD8, sim_erase, SIM_ADDRESS | WHOLE, .argument = 2},
    {0xC7, sim_erase, WHOLE, .argument = 3},
    {0x13, sim_read, SIM_ADDRESS_4 | SIM_SLOW, OPCODES},
    {0x0C, sim_read, SIM_ADDRESS_4, .dummy_bytes = 1, OPCODES},
    {0x3C, sim_read, SIM_ADDRESS_4, .dummy_bytes = 1, .lanes = 2, OPCODES},
    {0x6C, sim_read, SIM_ADDRESS_4, .dummy_bytes = 1, .lanes = 4, OPCODES},
    {0x12, sim_program, SIM_ADDRESS_4 | SIM_WEL, .min_data = 1, OPCODES},
    {0x34, sim_program, SIM_ADDRESS_4 | SIM_WEL, .lanes = 4, .min_data = 1, OPCODES},
    {0x21, sim_erase, SIM_ADDRESS_4 | WHOLE, OPCODES, .argument = 0},
    {0xDC, sim_erase, SIM_ADDRESS_4 | WHOLE, OPCODES, .argument = 2},
    {0xB7, set_address_mode, SIM_NO_DATA, .needs = SIM_HAS_4_BYTE_MODE, .argument = true},
    {0xE9, set_address_mode, SIM_NO_DATA, .needs = SIM_HAS_4_BYTE_MODE, .argument = false},
    {0x72, read_locks, .needs = SIM_HAS_BLOCK_LOCKS},
    {0x42, write_locks, SIM_WEL, .min_data = 1, .needs = SIM_HAS_BLOCK_LOCKS},
    {0x98, write_locks, WHOLE, .needs = SIM_HAS_BLOCK_LOCKS},
    {0xB9, sim_sleep, SIM_NO_DATA},
    {0xAB, sim_wake, SIM_IF_ASLEEP},
    {0},
};

static const struct sim_family family = {commands, manufacture, power_up, is_open, is_quad_enabled};

/* clang-format off */
#define MODEL(part, id_1, id_2, id_3, log_size, with) \
    {part, &family, {id_1, id_2, id_3}, 3, 1u << (log_size), 2700, 3600, 104000000, 50000000, \
     .select_after_us = 100, .write_after_us = 5000, .wake_us = 30, .options = (with), \
     .times = {30, 448, {48, 128, 160, 128000}}}

/* JEDEC's maker codes have odd parity, so none is 5Ah. Only its ID tells of an SST26's locks. */
const struct sim_model sim_models_sfdp[] = {
    MODEL("SFDP-1M", 0x5A, 0x01, 0x14, 20, SIM_HAS_STATUS_2),
    MODEL("SFDP-16M", 0x5A, 0x02, 0x18, 24, SIM_HAS_QE_IN_SR1),
    MODEL("SFDP-32M", 0x5A, 0x03, 0x19, 25, SIM_HAS_STATUS_2 | SIM_HAS_4_BYTE_MODE | SIM_HAS_4_BYTE_OPCODES),
    MODEL("SFDP-32M-4B", 0x5A, 0x04, 0x19, 25, SIM_HAS_STATUS_2 | SIM_HAS_4_BYTE_MODE | SIM_STARTS_IN_4_BYTE_MODE),
    MODEL("SFDP-32M-OLD", 0x5A, 0x05, 0x19, 25, SIM_HAS_QE_IN_SR1 | SIM_HAS_4_BYTE_MODE | SIM_HAS_OLD_SFDP),
    MODEL("SFDP-8M-LOCKS", 0xBF, 0x26, 0x43, 23, SIM_HAS_STATUS_2 | SIM_HAS_BLOCK_LOCKS),
    {NULL},
};
/* clang-format on */
