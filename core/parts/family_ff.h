/* Shared by the two files of the AT25FF family. */
#pragma once

#include "parts/family.h"

enum { FF_SR1, FF_SR2, FF_SR3, FF_SR4, FF_SR5 };

enum {
    FF_SR1_BP = 7 << 2,
    FF_SR1_TB = 1 << 5,
    FF_SR1_BPSIZE = 1 << 6,
    FF_SR1_SRP0 = 1 << 7,
    FF_SR2_SRP1 = 1 << 0,
    FF_SR2_QE = 1 << 1,
    FF_SR2_CMPRT = 1 << 6,
    FF_SR3_WPS = 1 << 2,
    FF_SR5_TERE = 1 << 1,
    FF_SR5_SRLOCK = 1 << 7,
};

/* Table 5-8: a lasting write may set PE, as a program does. */
#define FF_STATUS_WAIT(work) ((struct fg_wait){"status write", work, {13000, 37000}})

uint8_t fg_ff_writable_bits(unsigned index);
bool fg_ff_read_status(struct fg_chip *chip, struct fg_status *status, struct fg_error *error);

/* Changes the masked bits, and fails unless they read back. */
bool fg_ff_write_status(struct fg_chip *chip, const struct fg_status_write *write,
                        struct fg_error *error);

/* Sends a write of the non-volatile copy, and fails if the chip flags it. */
bool fg_ff_send_lasting(struct fg_chip *chip, struct fg_op op, struct fg_error *error);

/* As fg_ff_write_status for the non-volatile copy, whose other bits stay its own. */
bool fg_ff_write_lasting(struct fg_chip *chip, const struct fg_status_write *write,
                         struct fg_error *error);

/* Tries a volatile change of one bit. A locked chip refuses: `is_on` tells. */
bool fg_ff_try_bit(struct fg_chip *chip, uint8_t index, uint8_t bit, bool on, bool *is_on,
                   bool *changed, struct fg_error *error);
bool fg_ff_reset(struct fg_chip *chip, struct fg_error *error);
enum fg_lock fg_ff_lock(const struct fg_status *status);

void fg_ff_decode_range(const struct fg_part *part, struct fg_protection *protection);
bool fg_ff_read_protection(struct fg_chip *chip, struct fg_protection *protection,
                           struct fg_error *error);
bool fg_ff_lift(struct fg_chip *chip, const struct fg_protection *found,
                const struct fg_ranges *needed, struct fg_error *error);
bool fg_ff_restore(struct fg_chip *chip, const struct fg_protection *found, struct fg_error *error);
bool fg_ff_check_lock(const struct fg_chip *chip, const struct fg_protection *wanted,
                      struct fg_error *error);
bool fg_ff_protect(struct fg_chip *chip, const struct fg_protection *found,
                   const struct fg_protection *wanted, bool is_volatile, struct fg_error *error);
bool fg_ff_confirm_lasting(struct fg_chip *chip, const struct fg_protection *found,
                           struct fg_error *error);
bool fg_ff_read_frozen(struct fg_chip *chip, bool *is_frozen, struct fg_error *error);
bool fg_ff_range_row(const struct fg_part *part, unsigned index, struct fg_range *range,
                     bool *is_tight);
bool fg_ff_lock_down(struct fg_chip *chip, const struct fg_protection *found,
                     const struct fg_ranges *ranges, struct fg_error *error);
bool fg_ff_freeze(struct fg_chip *chip, const struct fg_protection *found,
                  const struct fg_ranges *locked_down, struct fg_error *error);
