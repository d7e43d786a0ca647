/* Finding a USB programmer, by its serial number or its port and never by its place in a list. */
#pragma once

#include "bus/programmer.h"

#include <libusb.h>

/* The caller unrefs it. NULL unless exactly one device fits. `name` is such as "CH341A". */
libusb_device *fg_usb_find(libusb_context *context, const struct fg_usb_choice *choice,
                           const char *name, struct fg_error *error);

/* "the CH341A at USB port 1-2". */
struct fg_usb_label {
    char text[64];
};
struct fg_usb_label fg_usb_label(libusb_device *device, const char *name);

/* Fails with what to do about one of libusb's error codes. */
bool fg_usb_fail(int code, const struct fg_usb_label *label, struct fg_error *error);
