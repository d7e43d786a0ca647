/* libusb's handles. A claim is a lock on the port's file, so that it holds between processes. */
#include "shim.h"
#include "usb.h"

#include <fcntl.h>
#include <sys/mman.h>

static void name_file(char *path, const libusb_device *device, int number, const char *ending)
{
    snprintf(path, PATH_MAX, "%s.%c%s", device->stem, 'A' + number, ending);
}

static int open_file(const libusb_device *device, int number, const char *ending, int flags)
{
    char path[PATH_MAX];

    name_file(path, device, number, ending);
    return open(path, flags | O_CLOEXEC);
}

int libusb_open(libusb_device *dev, libusb_device_handle **dev_handle)
{
    libusb_device_handle *handle;

    if (usb_is_gone(dev))
        return LIBUSB_ERROR_NO_DEVICE;
    if (dev->plug->is_denied)
        return LIBUSB_ERROR_ACCESS;
    handle = calloc(1, sizeof(*handle));
    if (!handle)
        return LIBUSB_ERROR_NO_MEM;
    handle->device = libusb_ref_device(dev);
    for (int i = 0; i < dev->model->ports; i++) {
        struct port_state *state;
        char path[PATH_MAX];

        name_file(path, dev, i, "");
        state = record_map(path, sizeof(*state));
        if (!state)
            abort();
        handle->ports[i] = (struct usb_port){dev->model,     dev->plug,    state,
                                             &state->record, &state->live, .claim_fd = -1};
    }
    dev->plug->opens++;
    *dev_handle = handle;
    return 0;
}

libusb_device_handle *libusb_open_device_with_vid_pid(libusb_context *ctx, uint16_t vendor_id,
                                                      uint16_t product_id)
{
    libusb_device_handle *handle = NULL;
    libusb_device **list = NULL;
    const ssize_t count = libusb_get_device_list(ctx, &list);

    for (ssize_t i = 0; i < count; i++) {
        if (list[i]->model->vendor_id == vendor_id && list[i]->model->product_id == product_id) {
            libusb_open(list[i], &handle);
            break;
        }
    }
    libusb_free_device_list(list, true);
    return handle;
}

libusb_device *libusb_get_device(libusb_device_handle *dev_handle)
{
    return dev_handle->device;
}

static int port_of(const libusb_device_handle *handle, int interface_number)
{
    return interface_number - handle->device->model->first_interface;
}

static int check_port(const libusb_device_handle *handle, int number)
{
    if (usb_is_gone(handle->device))
        return LIBUSB_ERROR_NO_DEVICE;
    return number >= 0 && number < handle->device->model->ports ? 0 : LIBUSB_ERROR_NOT_FOUND;
}

/*
 * Returns a descriptor that holds the port's lock, or -1 if another has it. Each plugging has a
 * byte of its own to lock, so that a handle from before an unplug stands in nobody's way.
 */
static int lock_port(libusb_device_handle *handle, int number)
{
    const int64_t generation = handle->device->as_found.generation;
    struct flock lock = {.l_type = F_WRLCK, .l_start = generation, .l_len = 1};
    struct usb_port *port = &handle->ports[number];
    const int fd = open_file(handle->device, number, "", O_RDWR);

    if (fcntl(fd, F_OFD_SETLK, &lock) < 0) {
        close(fd);
        return -1;
    }
    if (port->state->generation != generation) {
        port->state->generation = generation;
        *port->live = (struct port_live){.now_ns = shim_now_ns(),
                                         .has_no_driver = !port->model->has_kernel_driver};
        port->model->power_up(port);
    }
    return fd;
}

int libusb_kernel_driver_active(libusb_device_handle *dev_handle, int interface_number)
{
    const int result = check_port(dev_handle, port_of(dev_handle, interface_number));
    const struct port_state *state;

    if (result)
        return result;
    state = dev_handle->ports[port_of(dev_handle, interface_number)].state;
    return state->generation == dev_handle->device->as_found.generation
               ? !state->live.has_no_driver
               : dev_handle->device->model->has_kernel_driver;
}

int libusb_detach_kernel_driver(libusb_device_handle *dev_handle, int interface_number)
{
    const int result = libusb_kernel_driver_active(dev_handle, interface_number);
    FG_AUTO_CLOSE int fd =
        result == 1 ? lock_port(dev_handle, port_of(dev_handle, interface_number)) : -1;

    if (fd < 0)
        return result < 0 ? result : LIBUSB_ERROR_NOT_FOUND;
    dev_handle->ports[port_of(dev_handle, interface_number)].live->has_no_driver = true;
    return 0;
}

int libusb_attach_kernel_driver(libusb_device_handle *dev_handle, int interface_number)
{
    const int result = libusb_kernel_driver_active(dev_handle, interface_number);
    FG_AUTO_CLOSE int fd =
        result == 0 ? lock_port(dev_handle, port_of(dev_handle, interface_number)) : -1;

    if (fd < 0)
        return result < 0 ? result : LIBUSB_ERROR_BUSY;
    if (!dev_handle->device->model->has_kernel_driver)
        return LIBUSB_ERROR_NOT_FOUND;
    dev_handle->ports[port_of(dev_handle, interface_number)].live->has_no_driver = false;
    return 0;
}

int libusb_set_auto_detach_kernel_driver(libusb_device_handle *dev_handle, int enable)
{
    dev_handle->detaches_driver = enable;
    return 0;
}

int libusb_claim_interface(libusb_device_handle *dev_handle, int interface_number)
{
    const int has_driver = libusb_kernel_driver_active(dev_handle, interface_number);
    struct usb_port *port;
    struct fg_error error;

    if (has_driver < 0)
        return has_driver;
    port = &dev_handle->ports[port_of(dev_handle, interface_number)];
    if (port->claim_fd >= 0)
        return 0;
    if (has_driver && !dev_handle->detaches_driver)
        return LIBUSB_ERROR_BUSY;
    port->claim_fd = lock_port(dev_handle, port_of(dev_handle, interface_number));
    if (port->claim_fd < 0)
        return LIBUSB_ERROR_BUSY;
    port->live->has_no_driver = true;
    port->read_only_fd =
        open_file(dev_handle->device, port_of(dev_handle, interface_number), ".chip", O_RDONLY);
    if (port->read_only_fd >= 0)
        port->sim = fg_sim_open(
            open_file(dev_handle->device, port_of(dev_handle, interface_number), ".chip", O_RDWR),
            &error);
    return 0;
}

/* As the kernel does, this ends the transfers that are under way. */
static void release(libusb_device *device, struct usb_port *port)
{
    pthread_mutex_lock(&device->context->lock);
    usb_advance(device, port, shim_now_ns());
    for (struct transfer *each = device->context->transfers; each; each = each->next)
        if (each->port == port && each->due_ns == USB_NEVER)
            usb_end_transfer(each, LIBUSB_TRANSFER_CANCELLED);
    usb_run_out(device, port);
    fg_sim_close(FG_STEAL(port->sim));
    free(FG_STEAL(port->foreseen));
    port->foreseen_length = 0;
    fg_cleanup_close(&port->read_only_fd);
    close(port->claim_fd);
    port->claim_fd = -1;
    pthread_mutex_unlock(&device->context->lock);
}

int libusb_release_interface(libusb_device_handle *dev_handle, int interface_number)
{
    const int number = port_of(dev_handle, interface_number);

    if (number < 0 || number >= dev_handle->device->model->ports ||
        dev_handle->ports[number].claim_fd < 0)
        return LIBUSB_ERROR_NOT_FOUND;
    release(dev_handle->device, &dev_handle->ports[port_of(dev_handle, interface_number)]);
    if (dev_handle->detaches_driver)
        libusb_attach_kernel_driver(dev_handle, interface_number);
    return check_port(dev_handle, port_of(dev_handle, interface_number));
}

/* libusb forgets such transfers, and never calls them back. */
static void forget_transfers(struct libusb_context *context, const struct usb_port *port)
{
    pthread_mutex_lock(&context->lock);
    for (struct transfer **at = &context->transfers; *at;) {
        struct transfer *transfer = *at;

        if (transfer->port != port) {
            at = &transfer->next;
            continue;
        }
        record_violate(port->record, "the device was closed before a transfer's callback");
        transfer->port = NULL;
        transfer->user->dev_handle = NULL;
        *at = transfer->next;
    }
    pthread_mutex_unlock(&context->lock);
}

void libusb_close(libusb_device_handle *dev_handle)
{
    if (!dev_handle)
        return;
    for (int i = 0; i < dev_handle->device->model->ports; i++) {
        struct usb_port *port = &dev_handle->ports[i];

        forget_transfers(dev_handle->device->context, port);
        if (port->claim_fd >= 0)
            release(dev_handle->device, port);
        munmap(port->state, sizeof(*port->state));
    }
    libusb_unref_device(dev_handle->device);
    free(dev_handle);
}

int libusb_get_configuration(libusb_device_handle *dev, int *config)
{
    *config = 1;
    return check_port(dev, 0);
}

int libusb_set_configuration(libusb_device_handle *dev_handle, int configuration)
{
    return configuration == 1 ? check_port(dev_handle, 0) : LIBUSB_ERROR_NOT_FOUND;
}

int libusb_set_interface_alt_setting(libusb_device_handle *dev_handle, int interface_number,
                                     int alternate_setting)
{
    return alternate_setting ? LIBUSB_ERROR_NOT_FOUND
                             : check_port(dev_handle, port_of(dev_handle, interface_number));
}

int libusb_clear_halt(libusb_device_handle *dev_handle, FG_UNUSED unsigned char endpoint)
{
    return check_port(dev_handle, 0);
}

/* Empties the buffers of the ports that the handle has claimed. */
int libusb_reset_device(libusb_device_handle *dev_handle)
{
    libusb_device *device = dev_handle->device;

    if (usb_is_gone(device))
        return LIBUSB_ERROR_NOT_FOUND;
    pthread_mutex_lock(&device->context->lock);
    for (int i = 0; i < device->model->ports; i++) {
        struct port_live *live = dev_handle->ports[i].live;

        if (dev_handle->ports[i].claim_fd >= 0)
            live->out.length = live->in.length = live->ready = live->urgent = 0;
    }
    pthread_mutex_unlock(&device->context->lock);
    return 0;
}
