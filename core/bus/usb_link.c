#include "bus/usb_link.h"

#define TIMEOUT_MS 3000
#define STALE_MS 5
#define MOST_STALE_BYTES (64 * FG_KIB)
#define LARGEST_PACKET 512

static bool claim(struct fg_usb_link *link, const struct fg_usb_choice *choice,
                  const struct fg_usb_model *model, struct fg_error *error)
{
    libusb_device *device = fg_usb_find(link->context, choice, model->name, error);
    struct libusb_device_descriptor descriptor;
    int result;

    if (!device)
        return false;
    libusb_get_device_descriptor(device, &descriptor);
    link->interface =
        descriptor.idProduct == choice->product ? model->interface : model->twin_interface;
    link->label = fg_usb_label(device, model->name);
    result = libusb_open(device, &link->handle);
    libusb_unref_device(device);
    if (result != 0) {
        link->handle = NULL;
        return fg_usb_fail(result, &link->label, error);
    }
    /* Mostly there is none to detach, and if one stays the claim says so. */
    libusb_detach_kernel_driver(link->handle, link->interface);
    result = libusb_claim_interface(link->handle, link->interface);
    return result == 0 || fg_usb_fail(result, &link->label, error);
}

bool fg_usb_link_open(struct fg_usb_link *link, const struct fg_usb_choice *choice,
                      const struct fg_usb_model *model, struct fg_error *error)
{
    uint8_t stale[LARGEST_PACKET];
    int length = 1;

    if (libusb_init(&link->context) != 0) {
        link->context = NULL;
        return fg_fail(error, FG_SOCKET_OFFLINE, "libusb cannot start: this machine shows no USB");
    }
    if (!claim(link, choice, model, error))
        return false;
    for (uint32_t total = 0; total < MOST_STALE_BYTES && length; total += (uint32_t)length)
        if (libusb_bulk_transfer(link->handle, model->endpoint_in, stale, model->packet_size,
                                 &length, STALE_MS) != 0)
            break;
    return fg_usb_slots_open(link->slots, FG_COUNT(link->slots), link->context, error);
}

bool fg_usb_link_close(struct fg_usb_link *link)
{
    if (!fg_usb_slots_close(link->slots, FG_COUNT(link->slots)))
        return false;
    if (link->handle) {
        libusb_release_interface(link->handle, link->interface);
        libusb_close(link->handle);
    }
    if (link->context)
        libusb_exit(link->context);
    return true;
}

/* What is still queued must not reach the chip. */
static bool check(struct fg_usb_link *link, int result)
{
    if (result == 0)
        return true;
    for (size_t i = 0; i < FG_COUNT(link->slots); i++)
        if (link->slots[i].is_pending)
            libusb_cancel_transfer(link->slots[i].transfer);
    return fg_usb_fail(result, &link->label, &link->failure);
}

bool fg_usb_link_submit(struct fg_usb_link *link, size_t slot, uint8_t endpoint, uint8_t *bytes,
                        size_t length)
{
    return !link->failure.reason &&
           check(link, fg_usb_slot_submit(&link->slots[slot], link->handle, endpoint, bytes, length,
                                          TIMEOUT_MS));
}

bool fg_usb_link_finish(struct fg_usb_link *link, size_t slot)
{
    return !link->failure.reason && check(link, fg_usb_slot_finish(&link->slots[slot]));
}

bool fg_usb_link_finish_read(struct fg_usb_link *link, size_t slot, size_t *length)
{
    if (link->failure.reason || !check(link, fg_usb_slot_await(&link->slots[slot])))
        return false;
    *length = (size_t)link->slots[slot].transfer->actual_length;
    return true;
}

bool fg_usb_link_report(const struct fg_usb_link *link, struct fg_error *error)
{
    if (link->failure.reason)
        *error = link->failure;
    return !link->failure.reason;
}
