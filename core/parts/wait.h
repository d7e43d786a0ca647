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

/* Call these right after the command. */
bool fg_wait(struct fg_chip *chip, struct fg_wait wait, struct fg_error *error);
bool fg_wait_page(struct fg_chip *chip, uint32_t length, struct fg_error *error);
