/* The ledger's serials in OTP registers with a lock bit, by which a chip is known without an ID. */
#pragma once

#include "parts/chip.h"
#include "store/store.h"

struct held_otp {
    struct texts serials; /* the first of each record, in hex. A serialize step adds its own */
    char *missing; /* a serial that was written under this factory ID to a register that is blank */
};

/* Reads only the registers that the ledger has put a record in, on any chip. */
bool held_otp_read(struct held_otp *held, struct store *store, const struct unit *unit,
                   struct fg_chip *chip, struct fg_error *error);
void held_otp_free(struct held_otp *held);
