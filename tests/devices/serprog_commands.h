/* A serprog programmer's firmware, from the Serial Flasher Protocol Specification, version 1. */
#pragma once

#include "record.h"

/* What Q_SERBUF gives for a link with flow control. */
#define SERPROG_NO_LIMIT 0xFFFF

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
struct serprog_answer serprog_run(struct serprog *serprog, const uint8_t *command);
