/* A serprog programmer's firmware, from the Serial Flasher Protocol Specification, version 1. */
#pragma once

#include "record.h"

/* What Q_SERBUF gives for a link with flow control. */
#define SERPROG_NO_LIMIT 0xFFFF

#define SERPROG_PACKET 64

/* What real firmwares do beside the specification. tests/e2e/devices.py says which does what. */
enum serprog_habit {
    SWALLOWS_BEHIND_OPERATION = 1 << 0, /* the bytes that have come behind one are lost */
    HANGS_BEHIND_OPERATION = 1 << 1,    /* they go to the chip, and the device never recovers */
    HANGS_ON_FULL_FIFO = 1 << 2,        /* when more than a packet of answers is unsent */
    IGNORES_PIN_STATE = 1 << 3,
    STARTS_WITH_PINS_ON = 1 << 4,
    CLOCK_TURNS_PINS_ON = 1 << 5,
    NEVER_ANSWERS_SELECT = 1 << 6,
    SENDS_NO_EMPTY_PACKET = 1 << 7, /* and sends its ACK in a packet of its own */
    TAKES_LONGER_WRITES = 1 << 8,   /* than it says, which flashrom relies on */
};

/* The device's file. */
struct serprog_settings {
    struct device_record record;
    int64_t baud; /* 0 for a link that takes no time for a byte */
    int64_t max_write;
    int64_t max_read;
    int64_t serial_buffer;
    int64_t fastest_hz; /* S_SPI_FREQ divides this by a whole number */
    int64_t default_hz;
    int64_t chip_selects;
    int64_t lacks; /* a bit for each command that is left out */
    int64_t habits;
    int64_t packet_ns;     /* that a USB packet takes, or 0 */
    _Atomic int64_t heard; /* a bit for each command that has come */
};

struct serprog {
    struct serprog_settings *settings;
    struct fg_sim *sim;
    uint64_t now_ns; /* a command starts at this time, and moves it on */
    uint8_t chip_select;
    bool is_unplugged;
};

struct serprog_answer {
    uint8_t *bytes; /* the caller frees them */
    size_t length;
};

void serprog_power_up(struct serprog *serprog);
/* The length of the command that starts here, or 0 if it is not all there yet. */
size_t serprog_measure(const struct serprog *serprog, const uint8_t *bytes, size_t length);
bool serprog_is_operation(const uint8_t *command);
struct serprog_answer serprog_run(struct serprog *serprog, const uint8_t *command);
