/*
 * Preloaded into a program, this puts simulated chips behind spidev's ioctls and libgpiod 1.x. All
 * its state is in the folder that SHIM_DIR names:
 *
 *   spidevB.C     a simulated socket's file, which a program opens as the node
 *   wireB         the time on bus B, shared by every process
 *   control       struct control, which a test changes while the program runs
 *   gpiochipN/M   line M: a word for what it is wired to, and that socket's file
 */
#pragma once

#include "sim/wire.h"

/* Each countdown acts when it reaches 0 from above. */
struct control {
    _Atomic int64_t points; /* before and after each message, and each sync of a file */
    _Atomic int64_t messages;
    _Atomic int64_t kill_in;  /* points */
    _Atomic int64_t swap_in;  /* messages, until a new chip takes the place of that socket's */
    _Atomic int64_t error_in; /* messages, until one fails with EIO */
    _Atomic int64_t lanes;    /* that the controller has; 0 means 4 */
};

struct control *shim_control(void);
void shim_point(void);
bool shim_count_down(_Atomic int64_t *countdown);

const char *shim_folder(void);
/* Maps a file of the shim's folder, making it if need be. */
void *shim_map(const char *name);
uint64_t shim_now_ns(void);

/* The chips on a bus whose GPIO chip select is low. Returns their count. */
size_t shim_selected_chips(unsigned bus, struct fg_sim **chips, size_t room);
