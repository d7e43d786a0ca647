/* The inside of the simulator: a chip's state, and the tables that describe a model. */
#pragma once

#include "sim/sim.h"

#define SIM_PAGE 256u
#define SIM_US UINT64_C(1000)

/* The file starts with this. It is a stored format: see `version`. */
struct sim_lasting {
    char magic[8];
    uint32_t version;
    bool is_present;
    bool floats_low;
    bool is_frozen;
    bool is_otp_used;
    char part[32];
    uint64_t locked_down; /* a bit for each sector */
    uint8_t status[8];
    uint8_t otp[512];
    struct fg_sim_faults faults;
    struct fg_sim_counts counts;
};

#define SIM_WEAK_RUNS 64
#define SIM_WEAK_STATUS 0x80

/* Cells that may not outlive the power, however they read. Stored too, right after the above. */
struct sim_margins {
    struct sim_weak_run {
        uint32_t start;
        uint32_t end; /* 0 for a free place */
        uint32_t flickers;
    } runs[SIM_WEAK_RUNS];
    uint8_t registers;
};

enum sim_work_kind { SIM_NO_WORK, SIM_PROGRAM, SIM_ERASE, SIM_REGISTER };

/* Cells change when work starts, and are spoilt if it is cut short. */
struct sim_work {
    uint32_t kind;
    uint32_t address; /* of a register: its bit in `sim_margins`, if a cut leaves it weak */
    uint32_t length;
    bool fails;
    uint64_t until_ns; /* or the time that is left, while it is suspended */
};

/* Lost with the power. */
struct sim_volatile {
    uint64_t powered_at_ns;
    uint64_t deaf_until_ns;
    uint64_t protected_sectors;
    struct sim_work work;
    struct sim_work suspended_erase;
    struct sim_work suspended_program;
    uint32_t sequential_at;
    uint8_t status[8];
    uint8_t last_opcode;
    bool wel;
    bool is_volatile_write;
    bool is_asleep;
    bool is_ultra_deep;
    bool is_sequential;
    bool is_four_byte;
    bool has_program_failed;
    bool has_erase_failed;
    bool has_last_failed;
    uint8_t block_locks[18];
    bool is_in_xip;
    uint8_t flag_reads_due; /* reads of 70h that must say ready before work counts as ended */
    uint8_t error_flags;
    uint8_t active_die;
};

struct sim_pins {
    uint64_t noise;
    uint16_t supply_mv;
    bool is_unpowered;
    bool is_wp_low;
    bool is_hold_low;
};

struct sim_header {
    union {
        struct {
            struct sim_lasting lasting;
            struct sim_margins margins;
        };
        uint8_t first_half[2048];
    };
    struct sim_pins pins;
    struct sim_volatile live;
};

struct fg_sim {
    int fd;
    struct sim_header *header;
    struct sim_lasting *lasting;
    struct sim_pins *pins;
    struct sim_volatile *live;
    const struct sim_model *model;
};

struct sim_call {
    const struct sim_command *command;
    uint32_t address;
    const uint8_t *in;
    uint8_t *out;
    uint32_t length;
    uint64_t now_ns; /* when the chip select rises */
};

enum sim_rule {
    SIM_ADDRESS = 1 << 0, /* three bytes, or four in 4-byte mode */
    SIM_ADDRESS_4 = 1 << 1,
    SIM_ADDRESS_3 = 1 << 2,
    SIM_ADDRESS_1 = 1 << 3,
    SIM_WEL = 1 << 4,
    SIM_PERMANENT = 1 << 5,
    SIM_NO_DATA = 1 << 6, /* the chip select must rise right after the header */
    SIM_IF_BUSY = 1 << 7,
    SIM_IF_ERASE_SUSPENDED = 1 << 8,
    SIM_IF_PROGRAM_SUSPENDED = 1 << 9,
    SIM_IF_SEQUENTIAL = 1 << 10,
    SIM_IF_ASLEEP = 1 << 11,
    SIM_PROBE = 1 << 12, /* how a host finds out what it has: ignoring it is no violation */
    SIM_SLOW = 1 << 13,  /* has the model's `slow_read_hz` as its limit */
    SIM_IF_SUSPENDED = SIM_IF_ERASE_SUSPENDED | SIM_IF_PROGRAM_SUSPENDED,
    SIM_ANY_TIME = SIM_IF_BUSY | SIM_IF_SUSPENDED | SIM_IF_SEQUENTIAL,
};

enum sim_option {
    SIM_HAS_OTP = 1 << 0,
    SIM_HAS_BYTE_2 = 1 << 1, /* and with it lockdown, reset and two lanes */
    SIM_HAS_SUSPEND = 1 << 2,
    SIM_HAS_SEQUENTIAL = 1 << 3,
    SIM_HAS_BOOT_SECTORS = 1 << 4,
    SIM_HAS_4_BYTE_MODE = 1 << 5,
    SIM_HAS_4_BYTE_OPCODES = 1 << 6,
    SIM_STARTS_IN_4_BYTE_MODE = 1 << 7,
    SIM_HAS_OLD_SFDP = 1 << 8,
    SIM_HAS_QE_IN_SR1 = 1 << 9,
    SIM_HAS_ULTRA_DEEP = 1 << 10,
    SIM_HAS_STATUS_2 = 1 << 11,
    SIM_HAS_BLOCK_LOCKS = 1 << 12,
    SIM_WRITES_STATUS_2_APART = 1 << 13, /* by 31h, and 01h takes one byte only */
    SIM_HAS_SUPPLY_TABLE = 1 << 14,
    SIM_HAS_FLAG_STATUS = 1 << 15, /* and two dies */
    SIM_HAS_DIE_SELECT = 1 << 16,  /* likewise */
    SIM_HAS_XIP = 1 << 17,
};

struct sim_command {
    uint8_t opcode;
    void (*run)(struct fg_sim *sim, const struct sim_call *call);
    unsigned rules;
    uint8_t dummy_bytes;
    uint8_t lanes; /* 0 means 1 */
    uint8_t min_data;
    unsigned needs; /* options that the model must have */
    uint32_t argument;
};

struct sim_times {
    uint32_t byte_us;
    uint32_t page_us;
    uint32_t erase_ms[4]; /* 4K, 32K, 64K, chip */
};

struct sim_family {
    const struct sim_command *commands; /* ends with a NULL `run` */
    void (*manufacture)(struct fg_sim *sim, uint64_t seed);
    void (*power_up)(struct fg_sim *sim);
    /* May a program or erase of this block go ahead? */
    bool (*is_open)(const struct fg_sim *sim, uint32_t address, uint32_t length);
    bool (*is_quad_enabled)(const struct fg_sim *sim);
    /* Sets the volatile bits that a host needs for continuous reads. */
    void (*enable_xip)(struct fg_sim *sim);
};

struct sim_model {
    const char *name;
    const struct sim_family *family;
    uint8_t id[5];
    uint8_t id_length;
    uint32_t size;
    uint16_t min_mv;
    uint16_t max_mv;
    uint32_t max_hz;
    uint32_t slow_read_hz;
    uint32_t dual_read_hz;
    uint32_t select_after_us; /* from power-up to the first command */
    uint32_t write_after_us;  /* and to the first program or erase */
    uint32_t wake_us;
    unsigned options;
    struct sim_times times;
    const struct sim_times *low_voltage_times; /* below 2.7 V, where they differ */
};

/* Each list ends with a NULL name. */
extern const struct sim_model sim_models_df[];
extern const struct sim_model sim_models_ff[];
extern const struct sim_model sim_models_sfdp[];

/* Follows the file, which another process may have given another chip. NULL if it has none. */
const struct sim_model *sim_model(struct fg_sim *sim);
void sim_violate(struct fg_sim *sim, const char *format, ...) FG_PRINTF(2);
uint64_t sim_random(uint64_t *state);
void sim_random_bytes(uint64_t seed, uint8_t *bytes, size_t length);

static inline bool sim_has(const struct fg_sim *sim, unsigned options)
{
    return (sim->model->options & options) == options;
}

static inline bool sim_is_wp_low(const struct fg_sim *sim)
{
    return sim->pins->is_wp_low || sim->lasting->faults.is_wp_tied_low;
}

/* True when a fault's count reaches 0 from above. */
static inline bool sim_count_down(uint32_t *left)
{
    return *left && --*left == 0;
}

static inline bool sim_is_busy(const struct fg_sim *sim)
{
    return sim->live->work.kind != SIM_NO_WORK;
}

/* margins.c. */
void sim_heal(struct fg_sim *sim, uint32_t address, uint32_t length);
/* Changes bytes that have been read from `address` on. */
void sim_flicker(struct fg_sim *sim, uint32_t address, uint8_t *bytes, uint32_t length);

/* program_erase.c: time. */
void sim_start_work(struct fg_sim *sim, struct sim_work work, uint64_t now_ns, uint64_t time_us);
/* For an OTP register or the status registers, by its bit. */
void sim_start_register_write(struct fg_sim *sim, uint8_t bit, uint64_t now_ns, uint64_t time_us);
void sim_settle(struct fg_sim *sim, uint64_t now_ns);
/* Spoils whatever is running or suspended. */
void sim_cut_work(struct fg_sim *sim);
void sim_suspend(struct fg_sim *sim, const struct sim_call *call);
void sim_resume(struct fg_sim *sim, const struct sim_call *call);

/* commands.c: what every family does alike. An erase's `argument` indexes `erase_ms`. */
void sim_read_id(struct fg_sim *sim, const struct sim_call *call);
void sim_write_enable(struct fg_sim *sim, const struct sim_call *call);
void sim_write_disable(struct fg_sim *sim, const struct sim_call *call);
void sim_read(struct fg_sim *sim, const struct sim_call *call);
void sim_program(struct fg_sim *sim, const struct sim_call *call);
void sim_program_sequential(struct fg_sim *sim, const struct sim_call *call);
void sim_erase(struct fg_sim *sim, const struct sim_call *call);
void sim_sleep(struct fg_sim *sim, const struct sim_call *call);
void sim_wake(struct fg_sim *sim, const struct sim_call *call);
/* Checks that the data are these bytes, which guard a command against accidents. */
bool sim_is_confirmed(struct fg_sim *sim, const struct sim_call *call, const char *key);
