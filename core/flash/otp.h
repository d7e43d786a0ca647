/* The user's one-time programmable registers, which are numbered from 1. */
#pragma once

#include "parts/family.h"

struct fg_otp_register {
    uint8_t bytes[FG_MAX_OTP_REGISTER];
    uint32_t size;
    /* A one-shot register counts as locked once it shows data. It can be used up without any. */
    bool is_locked;
    bool is_in_doubt;
};

struct fg_otp_write {
    unsigned number;
    uint32_t offset;
    const uint8_t *bytes;
    uint32_t length;
    bool lock; /* a one-shot register locks either way */
};

bool fg_otp_check_number(const struct fg_part *part, unsigned number, struct fg_error *error);
bool fg_otp_check_writable(const struct fg_part *part, unsigned number, struct fg_error *error);
bool fg_otp_read(struct fg_chip *chip, unsigned number, struct fg_otp_register *otp,
                 struct fg_error *error);

/* The three forms are those of protect.h. Bytes that are there already are no failure. */
bool fg_otp_validate(const struct fg_part *part, const struct fg_otp_write *write,
                     struct fg_error *error);
bool fg_otp_foresee(const struct fg_part *part, const struct fg_otp_write *write,
                    struct fg_otp_register *otp, bool *changes, struct fg_error *error);
/* Can the socket's programmer carry it? */
bool fg_otp_check_bus(const struct fg_chip *chip, const struct fg_otp_write *write,
                      struct fg_error *error);
/* Could a register be locked in this state? */
bool fg_otp_check_lockable(const struct fg_part *part, const struct fg_protection *state,
                           struct fg_error *error);
bool fg_otp_write(struct fg_chip *chip, const struct fg_otp_write *write,
                  struct fg_otp_register *otp, bool *changed, struct fg_error *error);
