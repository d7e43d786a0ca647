/* The named fields of a part's status registers. */
#pragma once

#include "parts/part.h"

struct fg_status {
    uint8_t bytes[FG_MAX_STATUS_REGISTERS];
};

/* What a field does, on the parts that have `struct fg_bp_traits`. Makers put them differently. */
enum fg_role {
    FG_ROLE_NONE,
    FG_ROLE_STATE, /* the chip's own, such as BSY */
    FG_ROLE_SUSPENDED,
    FG_ROLE_FOUR_BYTE,
    FG_ROLE_ADP, /* sets that mode at power-up */
    FG_ROLE_BP,
    FG_ROLE_TB,
    FG_ROLE_SEC,
    FG_ROLE_CMP,
    FG_ROLE_WPS,
    FG_ROLE_SRP, /* locks the status while WP is low */
    FG_ROLE_SRL, /* locks it until power-off */
    FG_ROLE_QE,
    FG_ROLE_DRIVE,
    FG_ROLE_OTP_LOCKS,
    FG_ROLE_ONE_TIME, /* another bit that no write can clear */
};

/* A list of them ends with a NULL name. An empty name hides a field from the user. */
struct fg_status_field {
    const char *name;
    uint8_t index; /* of the register, from 0 */
    uint8_t mask;
    bool is_writable;
    unsigned needs; /* features that the part must have */
    enum fg_role role;
};

/* The part's fields in turn: pass NULL for the first. Returns NULL after the last. */
const struct fg_status_field *fg_status_next_field(const struct fg_part *part,
                                                   const struct fg_status_field *field);
unsigned fg_status_field_value(const struct fg_status_field *field, const struct fg_status *status);

/* The first three registers as a word, with register 1 lowest. */
uint32_t fg_status_word(const struct fg_status *status);
struct fg_status fg_status_of_word(uint32_t word);

/* In such a word: the bits with a role, and those that a write may change. */
uint32_t fg_status_bits(const struct fg_part *part, enum fg_role role);
uint32_t fg_status_writable_bits(const struct fg_part *part);
