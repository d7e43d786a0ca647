/* libusb's objects, as the shim has them. A context's lock guards its handles and transfers. */
#pragma once

#include "usb_port.h"

#include <libusb.h>
#include <limits.h>
#include <pthread.h>

struct transfer {
    struct transfer *next;
    struct usb_port *port; /* NULL unless it is submitted */
    uint64_t arrival_ns;   /* when the host controller starts on it */
    uint64_t deadline_ns;
    uint64_t due_ns; /* when the program hears of its end; USB_NEVER until it has ended */
    struct libusb_transfer *user;
};

struct libusb_context {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct transfer *transfers; /* in the order of their submission */
    bool is_in_callback;
    uint64_t wakeups; /* callbacks and interruptions so far */
};

struct libusb_device {
    _Atomic int references;
    struct libusb_context *context;
    const struct usb_model *model;
    struct usb_plug *plug;
    struct usb_plug as_found;
    char stem[PATH_MAX]; /* of its files' paths */
};

struct libusb_device_handle {
    struct libusb_device *device;
    bool detaches_driver;
    struct usb_port ports[USB_MAX_PORTS];
};

/* usb_devices.c. NULL stands for the default context. */
struct libusb_context *usb_context(struct libusb_context *context);
/* Once true, it stays so. */
bool usb_is_gone(const struct libusb_device *device);

/* usb_descriptors.c. Returns the descriptor's length, or a libusb error. */
int usb_get_descriptor(struct libusb_device *device, const struct usb_request *request);

/* usb_schedule.c, under the context's lock. */
/* Plays a port and its transfers up to a time. Returns when something happens next. */
uint64_t usb_advance(struct libusb_device *device, struct usb_port *port, uint64_t until_ns);
/* If the port has no transfer left to drive it, lets it finish the commands that it has taken. */
void usb_run_out(struct libusb_device *device, struct usb_port *port);
void usb_end_transfer(struct transfer *transfer, enum libusb_transfer_status status);
