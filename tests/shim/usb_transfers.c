/* libusb's transfers and its event loop. */
#include "shim.h"
#include "usb.h"

#include "bus/clock.h"

#include <sys/prctl.h>

/* Nothing wakes a waiting thread when a test changes a device's file. */
#define LOOK_NS (5 * FG_NS_PER_MS)
#define HIDDEN_SIZE ((sizeof(struct transfer) + 15) / 16 * 16)

static struct transfer *hidden_part(struct libusb_transfer *transfer)
{
    return (struct transfer *)((char *)transfer - HIDDEN_SIZE);
}

struct libusb_transfer *libusb_alloc_transfer(int iso_packets)
{
    char *block = calloc(1, HIDDEN_SIZE + sizeof(struct libusb_transfer) +
                                (size_t)iso_packets * sizeof(struct libusb_iso_packet_descriptor));

    if (!block)
        return NULL;
    return ((struct transfer *)block)->user = (struct libusb_transfer *)(block + HIDDEN_SIZE);
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    if (!transfer)
        return;
    if (hidden_part(transfer)->port) {
        fputs("shim: a USB transfer was freed before its callback\n", stderr);
        abort();
    }
    if (transfer->flags & LIBUSB_TRANSFER_FREE_BUFFER)
        free(transfer->buffer);
    free(hidden_part(transfer));
}

static struct usb_port *find_port(libusb_device_handle *handle, unsigned endpoint)
{
    const struct usb_model *model = handle->device->model;

    for (unsigned i = 0; i < model->ports; i++)
        if (endpoint == model->first_in + 2 * i || endpoint == model->first_out + 2 * i)
            return &handle->ports[i];
    return NULL;
}

static int enqueue(struct libusb_context *context, struct transfer *transfer)
{
    struct libusb_transfer *user = transfer->user;
    struct usb_port *port = find_port(user->dev_handle, user->endpoint);
    struct transfer **end = &context->transfers;
    const uint64_t now_ns = shim_now_ns();
    bool is_alone = true;

    if (transfer->port)
        return LIBUSB_ERROR_BUSY;
    if (usb_is_gone(user->dev_handle->device))
        return LIBUSB_ERROR_NO_DEVICE;
    if (!port || user->type != LIBUSB_TRANSFER_TYPE_BULK)
        return port ? LIBUSB_ERROR_NOT_SUPPORTED : LIBUSB_ERROR_IO;
    if (port->claim_fd < 0) {
        record_violate(port->record, "a transfer on an interface that is not claimed");
        return LIBUSB_ERROR_IO;
    }
    for (; *end; end = &(*end)->next)
        is_alone &= (*end)->port != port;
    port->record->round_trips += is_alone;
    user->actual_length = 0;
    *transfer = (struct transfer){
        .port = port,
        .arrival_ns = now_ns + record_one_way_ns(port->record),
        .deadline_ns = user->timeout ? now_ns + user->timeout * FG_NS_PER_MS : USB_NEVER,
        .due_ns = USB_NEVER,
        .user = user,
    };
    *end = transfer;
    return 0;
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    struct libusb_context *context = transfer->dev_handle->device->context;
    int result;

    pthread_mutex_lock(&context->lock);
    result = enqueue(context, hidden_part(transfer));
    pthread_cond_broadcast(&context->changed);
    pthread_mutex_unlock(&context->lock);
    return result;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    struct transfer *hidden = hidden_part(transfer);
    struct libusb_context *context;
    int result = LIBUSB_ERROR_NOT_FOUND;

    if (!transfer->dev_handle)
        return result;
    context = transfer->dev_handle->device->context;
    pthread_mutex_lock(&context->lock);
    if (hidden->port)
        usb_advance(transfer->dev_handle->device, hidden->port, shim_now_ns());
    if (hidden->port && hidden->due_ns == USB_NEVER) {
        usb_end_transfer(hidden, LIBUSB_TRANSFER_CANCELLED);
        result = 0;
    }
    pthread_cond_broadcast(&context->changed);
    pthread_mutex_unlock(&context->lock);
    return result;
}

/* Returns when to look again. */
static uint64_t advance_ports(struct libusb_context *context, uint64_t now_ns)
{
    const struct usb_port *last = NULL;
    uint64_t next_ns = context->transfers ? now_ns + LOOK_NS : USB_NEVER;

    for (const struct transfer *each = context->transfers; each; each = each->next) {
        if (each->port != last) {
            const uint64_t event_ns =
                usb_advance(each->user->dev_handle->device, each->port, now_ns);

            next_ns = FG_MIN(next_ns, event_ns);
        }
        last = each->port;
        next_ns = FG_MIN(next_ns, each->due_ns);
    }
    return next_ns;
}

/* Calls back the transfer that ended first, if one is due. The callback runs without the lock. */
static bool call_back(struct libusb_context *context, uint64_t now_ns)
{
    struct transfer **first = NULL;
    struct transfer *transfer;
    struct libusb_transfer *user;
    bool frees;

    for (struct transfer **at = &context->transfers; *at; at = &(*at)->next)
        if ((*at)->due_ns <= now_ns && (!first || (*at)->due_ns < (*first)->due_ns))
            first = at;
    if (!first)
        return false;
    transfer = *first;
    *first = transfer->next;
    user = transfer->user;
    usb_run_out(user->dev_handle->device, transfer->port);
    transfer->port = NULL;
    frees = user->flags & LIBUSB_TRANSFER_FREE_TRANSFER;
    if ((user->flags & LIBUSB_TRANSFER_SHORT_NOT_OK) && user->actual_length < user->length &&
        user->status == LIBUSB_TRANSFER_COMPLETED)
        user->status = LIBUSB_TRANSFER_ERROR;
    context->is_in_callback = true;
    pthread_mutex_unlock(&context->lock);
    if (user->callback)
        user->callback(user);
    if (frees)
        libusb_free_transfer(user);
    pthread_mutex_lock(&context->lock);
    context->is_in_callback = false;
    context->wakeups++;
    pthread_cond_broadcast(&context->changed);
    return true;
}

static void wait_until(struct libusb_context *context, uint64_t time_ns)
{
    /* An interrupt ends a real transfer on time, whatever the caller's timer slack. */
    static _Thread_local bool has_no_slack;
    const struct timespec time = {(time_t)(time_ns / FG_NS_PER_S), (long)(time_ns % FG_NS_PER_S)};

    if (!has_no_slack)
        has_no_slack = prctl(PR_SET_TIMERSLACK, 1) == 0;
    pthread_cond_timedwait(&context->changed, &context->lock, &time);
}

int libusb_handle_events_timeout_completed(libusb_context *ctx, struct timeval *tv, int *completed)
{
    struct libusb_context *context = usb_context(ctx);
    const uint64_t end_ns =
        shim_now_ns() + (uint64_t)tv->tv_sec * FG_NS_PER_S + (uint64_t)tv->tv_usec * FG_NS_PER_US;
    uint64_t wakeups;

    if (tv->tv_sec < 0 || tv->tv_usec < 0 || tv->tv_usec >= 1000000)
        return LIBUSB_ERROR_INVALID_PARAM;
    pthread_mutex_lock(&context->lock);
    wakeups = context->wakeups;
    while (context->is_in_callback || !completed || !*completed) {
        const uint64_t now_ns = shim_now_ns();
        const uint64_t next_ns = context->is_in_callback ? end_ns : advance_ports(context, now_ns);

        while (!context->is_in_callback && call_back(context, now_ns))
            continue;
        if (context->wakeups != wakeups || now_ns >= end_ns)
            break;
        wait_until(context, FG_MIN(next_ns, end_ns));
    }
    pthread_mutex_unlock(&context->lock);
    return 0;
}

int libusb_handle_events_timeout(libusb_context *ctx, struct timeval *tv)
{
    return libusb_handle_events_timeout_completed(ctx, tv, NULL);
}

int libusb_handle_events_completed(libusb_context *ctx, int *completed)
{
    return libusb_handle_events_timeout_completed(ctx, &(struct timeval){60}, completed);
}

int libusb_handle_events(libusb_context *ctx)
{
    return libusb_handle_events_completed(ctx, NULL);
}

void libusb_interrupt_event_handler(libusb_context *ctx)
{
    struct libusb_context *context = usb_context(ctx);

    pthread_mutex_lock(&context->lock);
    context->wakeups++;
    pthread_cond_broadcast(&context->changed);
    pthread_mutex_unlock(&context->lock);
}

static void note_end(struct libusb_transfer *transfer)
{
    __atomic_store_n((int *)transfer->user_data, 1, __ATOMIC_RELEASE);
}

int libusb_bulk_transfer(libusb_device_handle *dev_handle, unsigned char endpoint,
                         unsigned char *data, int length, int *actual_length, unsigned int timeout)
{
    static const int errors[] = {
        [LIBUSB_TRANSFER_ERROR] = LIBUSB_ERROR_IO,
        [LIBUSB_TRANSFER_TIMED_OUT] = LIBUSB_ERROR_TIMEOUT,
        [LIBUSB_TRANSFER_CANCELLED] = LIBUSB_ERROR_IO,
        [LIBUSB_TRANSFER_STALL] = LIBUSB_ERROR_PIPE,
        [LIBUSB_TRANSFER_NO_DEVICE] = LIBUSB_ERROR_NO_DEVICE,
        [LIBUSB_TRANSFER_OVERFLOW] = LIBUSB_ERROR_OVERFLOW,
    };
    struct libusb_transfer *transfer = libusb_alloc_transfer(0);
    int has_ended = 0;
    int result;

    if (!transfer)
        return LIBUSB_ERROR_NO_MEM;
    libusb_fill_bulk_transfer(transfer, dev_handle, endpoint, data, length, note_end, &has_ended,
                              timeout);
    result = libusb_submit_transfer(transfer);
    while (!result && !__atomic_load_n(&has_ended, __ATOMIC_ACQUIRE))
        libusb_handle_events_completed(dev_handle->device->context, &has_ended);
    if (!result)
        result = errors[transfer->status];
    if (actual_length)
        *actual_length = transfer->actual_length;
    libusb_free_transfer(transfer);
    return result;
}
