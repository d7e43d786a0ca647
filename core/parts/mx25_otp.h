/* Macronix's secured OTP: a mode, in which the array's reads and programs go to it. */
#pragma once

#include "parts/family.h"

bool fg_mx25_leave_otp(struct fg_chip *chip, struct fg_error *error);

/* The family's hooks. */
bool fg_mx25_read_otp(struct fg_chip *chip, uint8_t *bytes, struct fg_error *error);
bool fg_mx25_program_otp(struct fg_chip *chip, struct fg_range range, const uint8_t *bytes,
                         struct fg_error *error);
bool fg_mx25_lock_otp(struct fg_chip *chip, unsigned number, struct fg_error *error);
