/*
 * The ledger's serials in one chip's array, through a unit: those that it holds, those that a write
 * replaces, and those that an image copies onto it. The ledger learns of each before the write.
 */
#pragma once

#include "flash/target.h"
#include "parts/chip.h"
#include "socket/mark.h"
#include "unit/held_otp.h"
#include "unit/supplies.h"

/* An address where the ledger has put records, on any chip: the longest, and the byte behind it. */
struct held_place {
    struct mark found;    /* before the first step */
    struct mark foreseen; /* after the steps that have been checked */
    struct mark now;
    bool has_records; /* else it only serves to know the chip again */
    bool is_steady;   /* else it is taken to be blank */
    bool changes;     /* the write in hand leaves another record there, or none */
    bool gets_copy;   /* from that write */
    bool is_own_copy; /* this unit has counted `now` as a copy */
};

struct held_serials {
    struct store *store;
    struct unit *unit;
    struct fg_chip *chip;
    const struct held_otp *otp;
    LIST_OF(struct held_place) places;
    struct marks records; /* the places that hold one, unless a factory ID proves the chip */
    struct texts names;   /* of the chip, as in store/chips.h */
};

/* Reads the places. A unit that gives a verdict is then on record as the chip's latest. */
bool held_open(struct held_serials *held, struct store *store, struct unit *unit,
               struct fg_chip *chip, const struct held_otp *otp, struct fg_error *error);
void held_close(struct held_serials *held);

/* The oldest serial by which the chip is known just now, or NULL. The caller frees it. */
char *held_proven_serial(const struct held_serials *held, struct db *db);

/* Adds the serials that the chip has in the bytes of a read, whoever was given them. */
bool held_describe(const struct held_serials *held, struct read_result *read,
                   struct fg_error *error);

/* Counts a copy of each record that another socket's chip holds too. */
bool held_seek_copies(struct held_serials *held, struct sockets *sockets,
                      const struct live_socket *socket, struct fg_error *error);

/* `is_serial` tells a serialize step's own record from an image. */
bool held_foresee(struct held_serials *held, const struct fg_target *target, bool is_serial,
                  struct fg_error *error);
/* For a dry run, after its last check. */
bool held_warn_of_replacing(struct held_serials *held, struct fg_error *error);

bool held_before_write(struct held_serials *held, const struct fg_target *target, bool is_serial,
                       struct fg_error *error);
void held_after_write(struct held_serials *held, const struct fg_target *target, bool ok);

/* Adds the warning for what a unit that has ended, in whatever way, wrote over. */
void held_explain(struct unit *unit);
