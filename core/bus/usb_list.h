/* The USB devices that are plugged in, as the kernel has them: none is opened, or sent a thing. */
#pragma once

#include "bus/programmer.h"

/* Gives their count. A serial number is left empty where the kernel does not show it. */
size_t fg_usb_list(struct fg_usb_choice *devices, size_t room);
