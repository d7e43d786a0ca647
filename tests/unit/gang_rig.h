/*
 * Simulated sockets with GPIO chip selects on one wire, in simulated time. Each has the real driver
 * on a thread of its own, but only one thread runs at a time, so a run is the same on every
 * machine.
 */
#pragma once

#include "bus/gang.h"
#include "rig.h"

#include <pthread.h>
#include <semaphore.h>

#define GANG_SOCKETS 16

struct gang_socket {
    struct fg_bus bus;
    struct fg_clock clock;
    struct fg_seat seat;
    struct fg_sim *sim;
    struct fg_sim_faults *faults;
    const struct fg_sim_counts *counts;

    /* A test may change these before the run. */
    uint8_t *image; /* as large as the chip */
    uint32_t length;
    uint64_t start_ns; /* from the start of the run */

    bool ok;
    struct fg_error error;
    struct fg_write_report report;
    uint64_t end_ns;

    pthread_t thread;
    sem_t may_run;
    bool is_in_task;
    bool is_ready;
};

struct gang_rig {
    struct fg_virtual_clock clock;
    struct fg_wire wire;
    struct fg_sim_selection selection;
    struct fg_gang gang;
    _Atomic unsigned chips_in_work;
    sem_t has_yielded;
    size_t count;
    struct gang_socket sockets[GANG_SOCKETS];
};

extern struct gang_rig gang_rig;

#define EACH_SOCKET(socket)                                                                        \
    for (struct gang_socket *socket = gang_rig.sockets;                                            \
         (socket) < gang_rig.sockets + gang_rig.count; (socket)++)

/* Blank chips, which are all to get the same random bytes from address 0. */
void gang_start(const char *part, size_t count, uint32_t clock_hz, uint32_t length);
void gang_write(void);
bool gang_holds_image(const struct gang_socket *socket);
void gang_stop(void);
