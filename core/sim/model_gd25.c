/* The simulated GigaDevice GD25Q and GD25LQ parts. Their BP3 and BP4 are Winbond's TB and SEC. */
#include "sim/winbond_style.h"

enum { SRP1 = 0x01, ONE_LOCK = 0x04, SUS2 = 0x04, LOCKS = 0x38, CMP = 0x40, SUS = 0x80 };
enum { ADS = 0x01, SRP1_OF_LARGE_PARTS = 0x40 };
enum { DC = 0x01, ADP = 0x10, DRIVE_75 = 0x20, DRIVE = 0x60, HOLD_OR_RESET = 0x80 };

static void read_unique_id(struct fg_sim *sim, const struct sim_call *call)
{
    if (call->address)
        sim_violate(sim, "4Bh at " FG_ADDR ", and not at 0", call->address);
    else
        sim_read_unique_id(sim, call);
}

static void clear_flags(struct fg_sim *sim, FG_UNUSED const struct sim_call *call)
{
    sim->live->has_program_failed = sim->live->has_erase_failed = false;
}

static const struct sim_command commands[] = {
    {0x4B, read_unique_id, SIM_ADDRESS | SIM_BESIDE_ARRAY | SIM_IF_SUSPENDED | SIM_PROBE,
     .dummy_bytes = 1, .needs = SIM_HAS_UNIQUE_ID},
    {0x5C, sim_erase, SIM_ADDRESS_4 | SIM_WEL | SIM_NO_DATA, .needs = SIM_HAS_4_BYTE_OPCODES,
     .argument = 1},
    {0x30, clear_flags, SIM_NO_DATA, .needs = SIM_HAS_FAIL_FLAGS},
    {0},
};

static const struct sim_family family = SIM_STYLE_FAMILY(commands);

#define STATUS_2 (CMP | LOCKS | SIM_QE | SRP1)
#define EVERY_MAP .needs_50h_just_before = true, .locks_for_good = true
#define THREE_LOCKS .srp1 = SRP1, .cmp = CMP, .locks = LOCKS, .program_suspended = SUS2

/* Its four pages of 256 bytes have one lock and one erase, and so count as one register. */
static const struct sim_register_map one_lock_map = {
    .writable = {0xFC, CMP | ONE_LOCK | SIM_QE | SRP1},
    .srp1 = SRP1,
    .cmp = CMP,
    .locks = ONE_LOCK,
    .cleared_by_one_byte = CMP | SIM_QE | SRP1,
    .program_suspended = SUS,
    .has_register_0 = true,
    EVERY_MAP,
};
static const struct sim_register_map c_map = {
    .writable = {0xFC, STATUS_2, DRIVE},
    .when_new = {0, 0, DRIVE_75},
    THREE_LOCKS,
    .takes_one_byte_only = true,
    EVERY_MAP,
};
static const struct sim_register_map e_map = {
    .writable = {0xFC, STATUS_2, HOLD_OR_RESET | DRIVE | DC},
    .when_new = {0, 0, DRIVE_75},
    THREE_LOCKS,
    .takes_one_byte_only = true,
    EVERY_MAP,
};
static const struct sim_register_map lq_map = {
    .writable = {0xFC, STATUS_2},
    THREE_LOCKS,
    .cleared_by_one_byte = CMP | SIM_QE,
    EVERY_MAP,
};
static const struct sim_register_map large_map = {
    .writable = {0xFC, SRP1_OF_LARGE_PARTS | LOCKS | SIM_QE, HOLD_OR_RESET | DRIVE | ADP},
    .when_new = {0, 0, DRIVE_75},
    .srp1 = SRP1_OF_LARGE_PARTS,
    .locks = LOCKS,
    .program_suspended = SUS2,
    .ads = {[SR2] = ADS},
    .adp = ADP,
    EVERY_MAP,
};

/* clang-format off */
/* As in Macronix's table: a reset by 99h, suspend, and OTP but no block locks. */
#define MAKER_WORDS .maker_words = {0x6477F99E, 0xFFFFEBFC}
#define LATE_WORDS(quad_enable, last_word) .late_words = { \
    7 | 0x24 << 4 | 0x2C << 11 | 0x32 << 18, /* erases in 80, 208 and 304 ms, at most 16 times so */ \
    2 | 8 << 4 | 0x29 << 8 | 1u << 31,       /* pages in 640 us, and at most 6 times so */ \
    0x331660EC, 0x757A757A,                  /* suspend and resume */ \
    0x5CD5BD04,                              /* power-down */ \
    0xFF000600 | (quad_enable) << 20, \
    last_word}                               /* 50h, reset, and bit 29 for 4-byte opcodes */

static const struct sim_sfdp c_sfdp = {0, 0x30, MAKER_WORDS};
static const struct sim_sfdp lq_sfdp = {0, 0x30, .has_qpi = true, MAKER_WORDS};
static const struct sim_sfdp e_sfdp = {6, 0x30, LATE_WORDS(6, 0x00001008), MAKER_WORDS};
static const struct sim_sfdp large_sfdp = {6, 0x30, LATE_WORDS(4, 0x20001008), MAKER_WORDS,
                                           .four_byte_words = {0xFFF00EFF, 0xFFDC5C21}};

#define B (SIM_HAS_QUAD | SIM_HAS_32K_ERASE | SIM_HAS_SUSPEND | SIM_HAS_XIP)
#define C (B | SIM_HAS_SFDP | SIM_HAS_VOLATILE_STATUS | SIM_HAS_RESET | SIM_HAS_UNIQUE_ID)
#define APART (C | SIM_HAS_STATUS_3 | SIM_WRITES_STATUS_2_APART)
#define LARGE (APART | SIM_HAS_4_BYTE_MODE | SIM_HAS_4_BYTE_OPCODES | SIM_HAS_FAIL_FLAGS)
#define V33 2700, 3600
#define V18 1650, 2000
#define MODEL(part, type, log_size, supply, with, map, table, registers, register_size, page_us, ...) \
    {part, &family, {0xC8, type, log_size}, 3, 1u << (log_size), supply, 104000000, 50000000, \
     .select_after_us = 100, .write_after_us = 5000, .wake_us = 20, .options = (with), \
     .times = {30, page_us, {__VA_ARGS__}, 5000}, \
     .otp = {registers, register_size, true, .id_length = (with) & SIM_HAS_UNIQUE_ID ? 16 : 0}, \
     .erase_reset_us = 12000, .sfdp = (table), .traits = &(map)}

const struct sim_model sim_models_gd25[] = {
    MODEL("GD25Q16C", 0x40, 0x15, V33, C, one_lock_map, &c_sfdp, 1, 1024, 600, 45, 150, 250, 7000),
    MODEL("GD25Q32B", 0x40, 0x16, V33, B, one_lock_map, NULL, 1, 1024, 700, 100, 200, 400, 20000),
    MODEL("GD25Q32C", 0x40, 0x16, V33, APART, c_map, &c_sfdp, 3, 1024, 600, 50, 150, 250, 15000),
    MODEL("GD25Q64C", 0x40, 0x17, V33, APART, c_map, &c_sfdp, 3, 1024, 600, 50, 150, 200, 25000),
    MODEL("GD25Q128E", 0x40, 0x18, V33, APART, e_map, &e_sfdp, 3, 1024, 500, 45, 150, 250, 50000),
    MODEL("GD25Q256D", 0x40, 0x19, V33, LARGE, large_map, &large_sfdp, 3, 2048, 400, 70, 160, 220, 70000),
    MODEL("GD25LQ32D", 0x60, 0x16, V18, C, lq_map, &lq_sfdp, 3, 1024, 700, 90, 300, 450, 20000),
    MODEL("GD25LQ64C", 0x60, 0x17, V18, C, lq_map, &lq_sfdp, 3, 1024, 700, 90, 300, 450, 30000),
    MODEL("GD25LQ128D", 0x60, 0x18, V18, C, lq_map, &lq_sfdp, 3, 1024, 500, 70, 160, 300, 50000),
    {NULL},
};
/* clang-format on */
