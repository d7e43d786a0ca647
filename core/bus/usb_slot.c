#include "bus/usb_slot.h"

#define SPARE_MS 3000

bool fg_usb_slots_open(struct fg_usb_slot *slots, size_t count, libusb_context *context,
                       struct fg_error *error)
{
    for (size_t i = 0; i < count; i++) {
        slots[i] = (struct fg_usb_slot){libusb_alloc_transfer(0), context};
        if (!slots[i].transfer)
            return fg_fail_memory(error);
    }
    return true;
}

static void LIBUSB_CALL on_end(struct libusb_transfer *transfer)
{
    ((struct fg_usb_slot *)transfer->user_data)->is_pending = false;
}

int fg_usb_slot_submit(struct fg_usb_slot *slot, libusb_device_handle *handle, uint8_t endpoint,
                       uint8_t *bytes, size_t length, unsigned timeout_ms)
{
    int result;

    libusb_fill_bulk_transfer(slot->transfer, handle, endpoint, bytes, (int)length, on_end, slot,
                              timeout_ms);
    slot->is_pending = true;
    result = libusb_submit_transfer(slot->transfer);
    if (result != 0)
        slot->is_pending = false;
    return result;
}

/* libusb's own timeout ends each transfer, and this deadline is in case it does not. */
static bool await(const struct fg_usb_slot *slot)
{
    const uint64_t deadline_ns =
        fg_clock_now_ns(fg_real_clock()) + (slot->transfer->timeout + SPARE_MS) * FG_NS_PER_MS;

    for (bool is_late = false; slot->is_pending && !is_late;) {
        is_late = fg_clock_now_ns(fg_real_clock()) > deadline_ns;
        libusb_handle_events_timeout(slot->context, &(struct timeval){0, 100000});
    }
    return !slot->is_pending;
}

int fg_usb_slot_await(struct fg_usb_slot *slot)
{
    const struct libusb_transfer *transfer = slot->transfer;

    if (!await(slot) || transfer->status == LIBUSB_TRANSFER_TIMED_OUT)
        return LIBUSB_ERROR_TIMEOUT;
    if (transfer->status == LIBUSB_TRANSFER_NO_DEVICE)
        return LIBUSB_ERROR_NO_DEVICE;
    return transfer->status == LIBUSB_TRANSFER_COMPLETED ? 0 : LIBUSB_ERROR_IO;
}

int fg_usb_slot_finish(struct fg_usb_slot *slot)
{
    const int result = fg_usb_slot_await(slot);

    return result || slot->transfer->actual_length == slot->transfer->length ? result
                                                                             : LIBUSB_ERROR_IO;
}

bool fg_usb_slots_close(struct fg_usb_slot *slots, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (slots[i].is_pending)
            libusb_cancel_transfer(slots[i].transfer);
    for (size_t i = 0; i < count; i++)
        if (slots[i].is_pending && !await(&slots[i]))
            return false;
    for (size_t i = 0; i < count; i++)
        libusb_free_transfer(FG_STEAL(slots[i].transfer));
    return true;
}
