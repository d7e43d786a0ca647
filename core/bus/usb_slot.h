/* A bulk transfer that is under way while others are started, so that their round trips overlap. */
#pragma once

#include "bus/usb.h"

struct fg_usb_slot {
    struct libusb_transfer *transfer;
    libusb_context *context;
    bool is_pending;
};

bool fg_usb_slots_open(struct fg_usb_slot *slots, size_t count, libusb_context *context,
                       struct fg_error *error);
/* Cancels what is pending. False if libusb does not give it back: its bytes must then stay. */
bool fg_usb_slots_close(struct fg_usb_slot *slots, size_t count);

/* These give one of libusb's error codes, or 0. */
int fg_usb_slot_submit(struct fg_usb_slot *slot, libusb_device_handle *handle, uint8_t endpoint,
                       uint8_t *bytes, size_t length, unsigned timeout_ms);
int fg_usb_slot_await(struct fg_usb_slot *slot);
/* The same, but a transfer that falls short has failed. */
int fg_usb_slot_finish(struct fg_usb_slot *slot);
