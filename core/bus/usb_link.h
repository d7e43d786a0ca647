/* A claimed interface with a bulk endpoint each way, as WCH's programmers have. */
#pragma once

#include "bus/usb_slot.h"

#define FG_USB_LINK_SLOTS 66

/* After a failure it is out of step, and every later call fails alike. */
struct fg_usb_link {
    libusb_context *context;
    libusb_device_handle *handle;
    int interface;
    struct fg_usb_label label;
    struct fg_error failure;
    struct fg_usb_slot slots[FG_USB_LINK_SLOTS];
};

struct fg_usb_model {
    const char *name;
    int interface;
    int twin_interface; /* of the choice's twin_product */
    uint8_t endpoint_in;
    int packet_size;
};

/* Drops the answers that a killed host has left behind. Close it whether or not this succeeds. */
bool fg_usb_link_open(struct fg_usb_link *link, const struct fg_usb_choice *choice,
                      const struct fg_usb_model *model, struct fg_error *error);
/* False if libusb keeps a transfer: the link and the transfer's bytes must then stay. */
bool fg_usb_link_close(struct fg_usb_link *link);

/* These two leave the cause in `failure`. A slot that was never used is finished already. */
bool fg_usb_link_submit(struct fg_usb_link *link, size_t slot, uint8_t endpoint, uint8_t *bytes,
                        size_t length);
bool fg_usb_link_finish(struct fg_usb_link *link, size_t slot);
/* The same for a read that may fall short. */
bool fg_usb_link_finish_read(struct fg_usb_link *link, size_t slot, size_t *length);

/* False, with `failure`, once there has been one. */
bool fg_usb_link_report(const struct fg_usb_link *link, struct fg_error *error);
