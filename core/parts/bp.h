/*
 * What the families share whose BP bits choose one protected range: W25Q, GD25 and MX25. Their
 * rows say where each bit is, so nothing here knows a maker.
 */
#pragma once

#include "parts/family.h"

/* For `known_values`. All bits set protect the whole chip in every generation. */
#define FG_BP_VALUES_UP_TO(value) ((uint16_t)(((2u << (value)) - 1) | 1u << 15))

/* In the status word, whose second byte is Macronix's configuration register. */
#define FG_MX25_CONFIGURATION 0x00FF00u

extern const struct fg_status_field fg_w25q_fields[];
extern const struct fg_status_field fg_w25q_large_fields[];
extern const struct fg_status_field fg_gd25_fields[];
extern const struct fg_status_field fg_gd25_small_fields[];
extern const struct fg_status_field fg_gd25_large_fields[];
extern const struct fg_status_field fg_mx25_fields[];

/* clang-format off */
#define FG_SETTING(name, index, mask, role) {name, index, mask, true, 0, FG_ROLE_##role}
#define FG_READING(name, index, mask, role) {name, index, mask, false, 0, FG_ROLE_##role}
#define FG_STATE_FIELDS \
    FG_READING("WEL", 0, FG_STATUS_WEL, STATE), FG_READING("BSY", 0, FG_STATUS_BUSY, STATE)
/* clang-format on */

/* Some bits of the status word, and what they are to be. */
struct fg_bits {
    uint32_t mask;
    uint32_t value;
};

static inline uint32_t fg_bits_over(uint32_t word, struct fg_bits bits)
{
    return (word & ~bits.mask) | (bits.value & bits.mask);
}

/* bp_status.c: one read or write of the status. */
bool fg_bp_read_status(struct fg_chip *chip, struct fg_status *status, struct fg_error *error);
bool fg_bp_read(struct fg_chip *chip, uint32_t *word, struct fg_error *error);
bool fg_bp_poll_briefly(struct fg_chip *chip, struct fg_poll *poll, struct fg_error *error);
bool fg_bp_poll(struct fg_chip *chip, enum fg_work work, struct fg_poll *poll,
                struct fg_error *error);
/* Gives FF for a register that the chip lacks, unless its data line floats low. */
bool fg_bp_look_for_register(struct fg_chip *chip, uint8_t opcode, uint8_t *value,
                             struct fg_error *error);

enum fg_put {
    FG_PUT_VOLATILE,
    FG_PUT_LASTING,
    FG_PUT_LASTING_ANEW, /* even if the bits read so, which may be their volatile copy */
};

/*
 * A chip that refuses leaves `is_done` false; one on which any other bit has changed is a failure.
 * No one-time bit outside the mask is ever sent as 1, so that no misread can set it.
 */
bool fg_bp_put(struct fg_chip *chip, struct fg_bits bits, enum fg_put how, bool *is_done,
               struct fg_error *error);
/* For a change that is to be undone: volatile, unless the chip has only the lasting write. */
bool fg_bp_put_for_now(struct fg_chip *chip, struct fg_bits bits, bool *is_done,
                       struct fg_error *error);
/* Fails with why the chip did not take the bits. */
bool fg_bp_fail_refused(struct fg_chip *chip, struct fg_bits bits, struct fg_error *error);
enum fg_lock fg_bp_lock(const struct fg_part *part, uint32_t word);

/* bp_lasting.c: the lasting copy, which only a reset shows. Volatile settings are put back. */
bool fg_bp_reset(struct fg_chip *chip, struct fg_error *error);
bool fg_bp_write(struct fg_chip *chip, struct fg_bits bits, bool is_volatile,
                 struct fg_error *error);
/* On a chip with no reset, as far as it is known. */
bool fg_bp_read_lasting(struct fg_chip *chip, uint32_t *word, struct fg_error *error);
/* Fails unless these bits, which read right, will after power-off too. It writes none. */
bool fg_bp_check_lasting(struct fg_chip *chip, struct fg_bits bits, struct fg_error *error);

/* bp_ranges.c. */
uint32_t fg_bp_range_bits(const struct fg_part *part);
bool fg_bp_bits_of_ranges(const struct fg_part *part, const struct fg_ranges *ranges,
                          uint32_t *word, struct fg_error *error);
bool fg_bp_range_row(const struct fg_part *part, unsigned index, struct fg_range *range,
                     bool *is_tight);
void fg_bp_decode_range(const struct fg_part *part, struct fg_protection *protection);

/* bp_protect.c. */
bool fg_bp_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                           struct fg_error *error);
bool fg_bp_lift(struct fg_chip *chip, const struct fg_protection *found,
                const struct fg_ranges *needed, struct fg_error *error);
bool fg_bp_restore(struct fg_chip *chip, const struct fg_protection *found, struct fg_error *error);
bool fg_bp_check_lock(const struct fg_chip *chip, const struct fg_protection *wanted,
                      struct fg_error *error);
bool fg_bp_protect(struct fg_chip *chip, const struct fg_protection *found,
                   const struct fg_protection *wanted, bool is_volatile, struct fg_error *error);
bool fg_bp_foresee_protect(const struct fg_part *part, struct fg_protection *wanted,
                           bool is_volatile, struct fg_error *error);
void fg_bp_foresee_status(const struct fg_part *part, struct fg_protection *state, bool is_reset);
bool fg_bp_confirm_lasting(struct fg_chip *chip, const struct fg_protection *found,
                           struct fg_error *error);

/* bp_control.c. */
bool fg_bp_is_suspended(const struct fg_part *part, const struct fg_status *status);
bool fg_bp_set_witness(struct fg_chip *chip, struct fg_witness *witness, struct fg_error *error);
bool fg_bp_clear_witness(struct fg_chip *chip, const struct fg_witness *witness,
                         struct fg_error *error);
bool fg_bp_check_status_write(const struct fg_part *part, const struct fg_status *status,
                              const struct fg_status_write *write, struct fg_error *error);
bool fg_bp_write_status(struct fg_chip *chip, const struct fg_status_write *write,
                        struct fg_error *error);
unsigned fg_bp_otp_locks(const struct fg_part *part, const struct fg_status *status);
bool fg_bp_lock_otp(struct fg_chip *chip, unsigned number, struct fg_error *error);
bool fg_bp_allow_quad(struct fg_chip *chip, bool on, bool *is_on, bool *changed,
                      struct fg_error *error);
bool fg_bp_power_down(struct fg_chip *chip, bool is_ultra_deep, struct fg_error *error);

/* For `settle`. */
void fg_bp_drop_otp(struct fg_part *part);
/* Leaves the part with what its SFDP gives, for a chip that does not fit its family. */
void fg_bp_drop_family(struct fg_part *part);
/* The OTP, ID and lock commands have no 4-byte opcodes, so a large chip needs that mode. */
void fg_bp_use_four_byte_mode(struct fg_part *part);

/* clang-format off */
#define FG_BP_HOOKS \
    .has_range_scheme = true, .read_status = fg_bp_read_status, \
    .is_suspended = fg_bp_is_suspended, .set_addressing = fg_set_addressing, \
    .check_status_write = fg_bp_check_status_write, .write_status = fg_bp_write_status, \
    .check_lock = fg_bp_check_lock, .confirm_lasting = fg_bp_confirm_lasting, \
    .foresee_protect = fg_bp_foresee_protect, .foresee_status = fg_bp_foresee_status, \
    .decode_range = fg_bp_decode_range, .range_row = fg_bp_range_row, \
    .otp_locks = fg_bp_otp_locks, .allow_quad = fg_bp_allow_quad, .reset = fg_bp_reset, \
    .power_down = fg_bp_power_down

/* All that GigaDevice has taken over from Winbond. */
#define FG_W25Q_HOOKS \
    FG_BP_HOOKS, .software_lock_sticks = true, .status_lock_holds_otp = true, \
    .resume_opcode = 0x7A, .poll = fg_bp_poll, .set_witness = fg_bp_set_witness, \
    .clear_witness = fg_bp_clear_witness, .read_protection = fg_bp_read_protection, \
    .lift = fg_bp_lift, .restore = fg_bp_restore, .protect = fg_bp_protect, \
    .lock_otp = fg_bp_lock_otp
/* clang-format on */
