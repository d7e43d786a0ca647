/*
 * The host controller: it moves packets between queued transfers and a port. The port keeps its own
 * time, which goes from event to event, so that a busy machine changes no outcome.
 */
#include "usb.h"

#include "bus/clock.h"

#define STARVED_NS (100 * FG_NS_PER_MS)

void usb_end_transfer(struct transfer *transfer, enum libusb_transfer_status status)
{
    transfer->user->status = status;
    transfer->due_ns = transfer->port->live->now_ns + record_one_way_ns(transfer->port->record);
}

static bool is_under_way(const struct transfer *transfer, const struct usb_port *port)
{
    return transfer->port == port && transfer->due_ns == USB_NEVER;
}

static bool move_out(struct usb_port *port, struct transfer *transfer)
{
    struct libusb_transfer *user = transfer->user;
    const int length = FG_MIN(user->length - user->actual_length, port->model->packet_size);

    if (!port->record->is_mute && length) {
        if (!port->model->has_room(port, (size_t)length))
            return false;
        fifo_put(&port->live->out, user->buffer + user->actual_length, (size_t)length);
    }
    port->record->bytes_received += length;
    user->actual_length += length;
    if (user->actual_length == user->length)
        usb_end_transfer(transfer, LIBUSB_TRANSFER_COMPLETED);
    return true;
}

/* A short packet ends a transfer. */
static bool move_in(struct usb_port *port, struct transfer *transfer)
{
    struct libusb_transfer *user = transfer->user;
    uint8_t packet[USB_MAX_PACKET];
    const int length = port->model->give(port, packet);

    if (length < 0)
        return false;
    if (length > user->length - user->actual_length) {
        usb_end_transfer(transfer, LIBUSB_TRANSFER_OVERFLOW);
        return true;
    }
    memcpy(user->buffer + user->actual_length, packet, (size_t)length);
    user->actual_length += length;
    if (length < port->model->packet_size || user->actual_length == user->length)
        usb_end_transfer(transfer, LIBUSB_TRANSFER_COMPLETED);
    return true;
}

/* A program that the machine has starved could not feed the port, so its timeouts start again. */
static bool has_timed_out(const struct libusb_context *context, struct transfer *transfer)
{
    const uint64_t now_ns = transfer->port->live->now_ns;

    if (transfer->deadline_ns > now_ns)
        return false;
    for (const struct transfer *each = context->transfers; each; each = each->next) {
        if (each->port == transfer->port && each->due_ns < now_ns - STARVED_NS &&
            each->user->status == LIBUSB_TRANSFER_COMPLETED) {
            transfer->deadline_ns = now_ns + transfer->user->timeout * FG_NS_PER_MS;
            return false;
        }
    }
    return true;
}

/* Only the first transfer of each endpoint moves. Returns whether anything changed. */
static bool move_packet(struct libusb_context *context, struct usb_port *port)
{
    struct port_live *live = port->live;
    bool is_waiting[2] = {port->record->is_stuck, port->record->is_stuck};

    for (struct transfer *transfer = context->transfers; transfer; transfer = transfer->next) {
        const bool is_in = transfer->user->endpoint & LIBUSB_ENDPOINT_IN;

        if (!is_under_way(transfer, port))
            continue;
        if (live->fails_transfer || has_timed_out(context, transfer)) {
            usb_end_transfer(transfer, live->fails_transfer ? LIBUSB_TRANSFER_ERROR
                                                            : LIBUSB_TRANSFER_TIMED_OUT);
            live->fails_transfer = false;
            return true;
        }
        if (!is_waiting[is_in] && transfer->arrival_ns <= live->now_ns &&
            (is_in ? move_in(port, transfer) : move_out(port, transfer)))
            return true;
        is_waiting[is_in] = true;
    }
    return false;
}

static bool work(struct usb_port *port)
{
    struct port_live *live = port->live;

    if (port->record->is_mute)
        live->out.length = live->in.length = live->ready = live->urgent = live->mpsse.left =
            live->unread = 0;
    if (live->busy_until_ns > live->now_ns)
        return false;
    live->busy_until_ns = live->now_ns;
    if (live->ready == live->in.length)
        return port->model->work(port);
    live->ready = live->in.length;
    return true;
}

static uint64_t sooner(const struct usb_port *port, uint64_t next_ns, uint64_t time_ns)
{
    return time_ns > port->live->now_ns ? FG_MIN(next_ns, time_ns) : next_ns;
}

static uint64_t next_event_ns(const struct libusb_context *context, const struct usb_port *port)
{
    uint64_t next_ns = sooner(port, USB_NEVER, port->live->busy_until_ns);

    next_ns = sooner(port, next_ns, port->live->timer_ns);
    for (const struct transfer *each = context->transfers; each; each = each->next)
        if (is_under_way(each, port))
            next_ns = sooner(port, sooner(port, next_ns, each->arrival_ns), each->deadline_ns);
    return next_ns;
}

uint64_t usb_advance(struct libusb_device *device, struct usb_port *port, uint64_t until_ns)
{
    while (!usb_is_gone(device)) {
        uint64_t next_ns;

        if (move_packet(device->context, port) || work(port))
            continue;
        next_ns = next_event_ns(device->context, port);
        port->live->now_ns = FG_MAX(port->live->now_ns, FG_MIN(next_ns, until_ns));
        if (next_ns > until_ns)
            return next_ns;
    }
    for (struct transfer *each = device->context->transfers; each; each = each->next) {
        if (is_under_way(each, port)) {
            each->user->status = LIBUSB_TRANSFER_NO_DEVICE;
            each->due_ns = until_ns;
        }
    }
    return USB_NEVER;
}

void usb_run_out(struct libusb_device *device, struct usb_port *port)
{
    for (const struct transfer *each = device->context->transfers; each; each = each->next)
        if (each->port == port)
            return;
    while (!usb_is_gone(device) && port->live->busy_until_ns > port->live->now_ns)
        usb_advance(device, port, port->live->busy_until_ns);
}
