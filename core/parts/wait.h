/* Waiting for a busy chip: asleep, so that the bus is free, and never past a deadline. */
#pragma once

#include "parts/chip.h"

/* Decides which error bit is looked at, if any. */
enum fg_work { FG_WORK_OTHER, FG_WORK_PROGRAM, FG_WORK_ERASE };

struct fg_wait {
    const char *what; /* "erase", for messages */
    enum fg_work work;
    struct fg_timing time;
    bool may_abort; /* on FG_STOP_NOW, where the chip allows it */
};

/* Call it right after the command. */
bool fg_wait(struct fg_chip *chip, struct fg_wait wait, struct fg_error *error);

/* A wait for which the caller does the sleeping. */
struct fg_waiting {
    struct fg_wait wait;
    uint64_t start_ns;
    uint64_t next_ns;   /* when to poll */
    uint64_t eager_ns;  /* so long after the start, polls have no pause between them */
    uint64_t busy_ns;   /* from the start to the last poll that found the chip busy, or 0 */
    uint64_t late_ns;   /* until the command is known to have reached the chip */
    bool may_be_brief;  /* as the family's `poll_briefly` */
    bool is_whole_page; /* so it tells how long the next will take */
};

/* Call it right after the command. */
struct fg_waiting fg_wait_for_page(struct fg_chip *chip, uint32_t length);
bool fg_wait_poll(struct fg_chip *chip, struct fg_waiting *waiting, bool *is_over,
                  struct fg_error *error);
