/*
 * Preloaded into a program, this puts simulated chips behind spidev's ioctls and libgpiod. All its
 * state is in the folder that SHIM_DIR names:
 *
 *   spidevB.C     a simulated socket's file, which a program opens as the node
 *   wireB         the time on bus B, shared by every process
 *   control       struct control, which a test changes while the program runs
 *   gpiochipN/    GPIO lines, as line.h describes them
 *   swapped       the file of a socket just before `swap_in` took its chip
 *   usbN.*        a USB programmer behind libusb, as usb_port.h describes it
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
    _Atomic int64_t pull_in;  /* messages, until that socket's chip is pulled */
    _Atomic int64_t dip_in;   /* messages, until its power goes for a moment */
    _Atomic int64_t flip_in;  /* messages, until one has a wrong bit on its way in */
    _Atomic int64_t flip_out; /* the same on its way out */
    _Atomic int64_t flip_bit; /* which of the message's bits, modulo their number */
    _Atomic int64_t full_in;  /* writes to the state folder, until `is_full` is set */
    _Atomic int64_t is_full;
    _Atomic int64_t jump_in; /* messages, until the wall clock moves by `jump_s` */
    _Atomic int64_t jump_s;
    _Atomic int64_t clock_s; /* the wall clock's error */
    _Atomic int64_t writes;
    _Atomic int64_t holds_erases; /* a message that starts one does not return while this is set */
};

struct control *shim_control(void);
void shim_point(void);
bool shim_count_down(_Atomic int64_t *countdown);

/* While it is set, the thread's writes go to chips' files, and need no slow look at their paths. */
extern _Thread_local bool shim_is_in_chip;

const char *shim_folder(void);
/* Maps a file of the shim's folder, making it if need be. */
void *shim_map(const char *name);
uint64_t shim_now_ns(void);

/* The chips on a bus whose GPIO chip select is low. Returns their count. */
size_t shim_selected_chips(unsigned bus, struct fg_sim **chips, size_t room);
