/* A part is a type of chip: one table row of datasheet facts, and the family that speaks to it. */
#pragma once

#include "base/error.h"
#include "base/ranges.h"
#include "parts/opcodes.h"

#define FG_PAGE 256u
#define FG_ID_LENGTH 5
#define FG_MAX_ERASE_TYPES 5
#define FG_MAX_OTP_REGISTER 256
#define FG_MAX_UNIQUE_ID 128
#define FG_MAX_STATUS_REGISTERS 5

struct fg_family;
struct fg_status_field;

struct fg_timing {
    uint32_t typical_us;
    uint32_t max_us;
};

/* The type whose size is the chip's takes no address. */
struct fg_erase_type {
    uint32_t size;
    uint8_t opcode;
    struct fg_timing time;
};

/* An opcode of 0 means that the part lacks the mode. */
struct fg_read_mode {
    uint8_t opcode;
    uint8_t dummy_bytes;
    uint32_t max_hz;
};

struct fg_sector_run {
    uint32_t count;
    uint32_t size;
};

struct fg_otp_layout {
    uint8_t factory_opcode;
    uint8_t read_opcode;
    uint8_t program_opcode;
    uint8_t dummy_bytes; /* of both reads */
    uint16_t factory_at;
    uint16_t factory_size;
    uint16_t user_at;
    uint16_t stride; /* from one register to the next */
    uint16_t register_size;
    uint8_t registers;
    /* With neither of these two, a register locks by its last byte. */
    bool is_one_shot;  /* takes one program command, ever */
    bool has_lock_bit; /* which a command of its own sets */
    bool is_id_cloned; /* chips are about that share one factory ID */
    struct fg_timing time;
};

enum fg_volatility {
    FG_VOLATILE_SURE,  /* it has 50h, and a reset that brings the lasting status back */
    FG_VOLATILE_SEEN,  /* it has taken 50h, and may have the reset */
    FG_VOLATILE_MAYBE, /* it may have either */
    FG_VOLATILE_NONE,
};

/* Of a part whose BP bits choose one range. Its status is a word, with register 1 lowest. */
struct fg_bp_traits {
    uint8_t read_opcodes[3];
    uint8_t like[2];        /* the last two ID bytes of the built-in row that these come from */
    uint32_t absent_bits;   /* which this generation lacks, or may use otherwise */
    uint32_t fixed_bits;    /* one-time bits that a range depends on, once the chip is known */
    uint32_t fixed_value;   /* and how they are */
    uint32_t first_range;   /* the bytes that BP = 1 protects */
    uint16_t known_values;  /* a bit for each value of BP whose range is known */
    uint32_t covered_bits;  /* which a volatile step has set since the attach */
    uint32_t covered_value; /* and how they were before */
    enum fg_volatility volatility;
    bool writes_apart;    /* by 01h and 31h with a byte each, and not by 01h with both */
    bool tries_both_ways; /* where the first way does not work */
    bool is_unproven;     /* the ranges rest on the user's word alone */
};

enum fg_feature {
    FG_HAS_LOCKDOWN = 1 << 0,
    FG_HAS_RESET = 1 << 1,
    FG_HAS_SUSPEND = 1 << 2,
    FG_HAS_SEQUENTIAL = 1 << 3,
    FG_HAS_ULTRA_DEEP = 1 << 4,
    FG_HAS_POWER_DOWN = 1 << 5,
    FG_HAS_OTP_PROGRAM = 1 << 6,
    FG_HAS_BLOCK_LOCKS = 1 << 7, /* in a family that has them only in some generations */
};

/* How sure the facts are. */
enum fg_source {
    FG_SOURCE_DATASHEET,
    FG_SOURCE_INFERRED, /* from near relatives, and from other tools' lists */
    FG_SOURCE_SFDP,     /* the chip describes itself; a row gives only a name and a supply */
    FG_SOURCE_USER,
};

enum fg_addressing {
    FG_ADDRESS_3,
    FG_ADDRESS_4,        /* always, or by opcodes of their own, which the row then has */
    FG_ADDRESS_4_BY_B7,  /* and E9h ends it */
    FG_ADDRESS_4_BY_WEL, /* the same, each after a write enable */
    FG_ADDRESS_4_BY_BANK_REGISTER,
};

/* Where the QE bit is. From FG_QE_NONE on, the order is that of JESD216's codes. */
enum fg_quad_enable {
    FG_QE_UNKNOWN,
    FG_QE_NONE,
    FG_QE_SR2_BIT1_CLEARED_BY_SHORT_WRITE,
    FG_QE_SR1_BIT6,
    FG_QE_SR2_BIT7,
    FG_QE_SR2_BIT1,
    FG_QE_SR2_BIT1_READ_BY_35,
    FG_QE_SR2_BIT1_WRITTEN_BY_31,
};

struct fg_part {
    char name[32];
    const char
        *aliases; /* other parts with this ID that work alike, separated by spaces; or NULL */
    enum fg_source source;
    const struct fg_family *family;
    const char *series;   /* such as "W25Q", or NULL for a part of no known family */
    const char *evidence; /* for what it takes beyond a write, where `source` does not say */
    uint8_t id[3];
    uint32_t size;
    uint16_t min_mv;
    uint16_t max_mv;
    uint32_t max_hz;
    unsigned features;
    uint8_t status_registers;
    const struct fg_status_field *status_fields;

    struct fg_read_mode slow_read;
    struct fg_read_mode fast_read;
    struct fg_read_mode dual_read;
    struct fg_read_mode quad_read;
    uint8_t dual_program;
    uint8_t quad_program;
    struct fg_timing page_time;
    struct fg_erase_type erase[FG_MAX_ERASE_TYPES]; /* smallest first; a size of 0 ends them */
    struct fg_sector_run sectors[4];                /* units of protection, from address 0 */
    struct fg_otp_layout otp;
    struct fg_bp_traits bp;

    uint16_t page_size; /* if less than FG_PAGE, else 0 */
    uint8_t program;    /* if not 02h, else 0 */
    enum fg_addressing addressing;
    enum fg_quad_enable quad_enable;
    uint8_t selectable_dies;        /* if C2h chooses whose status 05h shows, else 0 */
    enum fg_addressing mode_switch; /* of a part that has both opcodes of their own and a mode */
    bool has_extended_address;      /* C5h, which picks the 16 MiB that three address bytes reach */
    bool exits_by_bank_register;    /* from the 4-byte mode, since it has no E9h */
    bool has_volatile_status;       /* through 50h */
    bool prefers_sfdp;              /* the geometry here is for a chip that has no SFDP */
    bool is_by_name_only; /* a generation that no chip is taken for unless a job says so */
};

/* Parts beside the built-in ones. Wherever one is asked for, NULL stands for none. */
struct fg_catalog {
    const struct fg_part *parts;
    size_t count;
};

/* NULL past the last. */
const struct fg_part *fg_part_at(const struct fg_catalog *catalog, size_t index);

/* By name, alias or order code, in any case, and the catalog's before a built-in one. Else NULL. */
const struct fg_part *fg_part_find(const struct fg_catalog *catalog, const char *name,
                                   struct fg_error *error);
/* The order code of an alias counts as one. */
bool fg_part_is_alias(const struct fg_catalog *catalog, const char *name);
/* If `name`, which may be NULL, is an alias: adds that to the error, with the near names. */
void fg_part_tell_alias(const struct fg_catalog *catalog, const char *name, struct fg_error *error);
/* The same, but only for an error that may come of the choice of part. False. */
bool fg_part_fail_as(const struct fg_catalog *catalog, const char *name, struct fg_error *error);

/* Commands that nearly every SPI NOR part has, and times that are generous for all of them. */
struct fg_part fg_part_generic(const uint8_t id[3], uint32_t size);
struct fg_timing fg_generic_erase_time(uint32_t size);

/* Gives a part all that `row` has from its family. With a generic row, it takes that away. */
void fg_part_take_family(struct fg_part *part, const struct fg_part *row);
/* For a clone: from the built-in row of that series and of the part's size. */
bool fg_part_join_series(struct fg_part *part, const char *series, struct fg_error *error);

static inline uint8_t fg_part_address_bytes(const struct fg_part *part)
{
    return part->addressing == FG_ADDRESS_3 ? 3 : 4;
}

/* In an operation: the address, as wide as the part takes it. */
#define FG_AT(part, at) .address_bytes = fg_part_address_bytes(part), .address = (at)

static inline uint8_t fg_part_program_opcode(const struct fg_part *part)
{
    return part->program ? part->program : FG_OP_PAGE_PROGRAM;
}

/* Spansion's FL-P, FL-S, FS-S and Semper parts, where only a few sectors take the 4 KiB erase. */
bool fg_part_has_large_sectors(const struct fg_part *part);

size_t fg_part_erase_types(const struct fg_part *part);
struct fg_range fg_part_sector_at(const struct fg_part *part, uint32_t address);

/* The whole sectors that a range touches. */
struct fg_range fg_part_sectors_around(const struct fg_part *part, struct fg_range range);

bool fg_part_check_supply(const struct fg_part *part, uint16_t supply_mv, struct fg_error *error);
bool fg_part_check_fit(const struct fg_part *part, uint32_t start, uint64_t length,
                       struct fg_error *error);

/* Fails if a volatile setting is wanted of a part that has only lasting ones. */
bool fg_part_check_volatile(const struct fg_part *part, bool is_wanted, struct fg_error *error);

/* `what` ends the sentence "The AT25DF021 has no ...". */
bool fg_part_require(const struct fg_part *part, bool has_it, const char *what,
                     struct fg_error *error);
