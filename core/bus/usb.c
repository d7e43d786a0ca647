#include "bus/usb.h"

#include "bus/usb_list.h"

#define MAX_DEPTH 7

static struct fg_usb_choice identity_of(libusb_device *device,
                                        struct libusb_device_descriptor *descriptor)
{
    struct fg_usb_choice self = {0};
    uint8_t ports[MAX_DEPTH];
    const int depth = libusb_get_port_numbers(device, ports, MAX_DEPTH);
    int length = snprintf(self.path, sizeof(self.path), "%u", libusb_get_bus_number(device));

    for (int i = 0; i < depth; i++)
        length += snprintf(self.path + length, sizeof(self.path) - (size_t)length, "%c%u",
                           i ? '.' : '-', ports[i]);
    if (libusb_get_device_descriptor(device, descriptor) == 0) {
        self.vendor = descriptor->idVendor;
        self.product = descriptor->idProduct;
        self.release = descriptor->bcdDevice;
    }
    return self;
}

/* The kernel read it when the device was plugged in. */
static void read_known_serial(struct fg_usb_choice *device)
{
    char path[80];

    snprintf(path, sizeof(path), "/sys/bus/usb/devices/%s/serial", device->path);
    FG_AUTO_FCLOSE FILE *file = fopen(path, "re");

    if (!file || !fgets(device->serial, sizeof(device->serial), file) ||
        !strchr(device->serial, '\n'))
        device->serial[0] = '\0';
    device->serial[strcspn(device->serial, "\n")] = '\0';
}

size_t fg_usb_list(struct fg_usb_choice *devices, size_t room)
{
    struct libusb_device_descriptor descriptor;
    libusb_context *context;
    libusb_device **list;
    size_t count = 0;

    if (libusb_init(&context) != 0)
        return 0;
    if (libusb_get_device_list(context, &list) >= 0) {
        for (; list[count] && count < room; count++) {
            devices[count] = identity_of(list[count], &descriptor);
            read_known_serial(&devices[count]);
        }
        libusb_free_device_list(list, true);
    }
    libusb_exit(context);
    return count;
}

struct fg_usb_label fg_usb_label(libusb_device *device, const char *name)
{
    struct libusb_device_descriptor descriptor;
    struct fg_usb_label label;

    snprintf(label.text, sizeof(label.text), "the %s at USB port %s", name,
             identity_of(device, &descriptor).path);
    return label;
}

bool fg_usb_fail(int code, const struct fg_usb_label *label, struct fg_error *error)
{
    switch (code) {
    case LIBUSB_ERROR_ACCESS:
        return fg_fail(error, FG_BUS_ERROR,
                       "no permission to open %s: install the udev rules, 70-flashgang.rules, and "
                       "plug it in again",
                       label->text);
    case LIBUSB_ERROR_BUSY:
        return fg_fail(error, FG_BUS_ERROR,
                       "%s is held by another program or socket: stop that one first", label->text);
    case LIBUSB_ERROR_NO_DEVICE:
        return fg_fail(error, FG_BUS_ERROR, "%s has gone: check its cable", label->text);
    case LIBUSB_ERROR_TIMEOUT:
        return fg_fail(error, FG_BUS_ERROR, "%s has stopped answering: unplug it, and plug it in",
                       label->text);
    default:
        return fg_fail(error, FG_BUS_ERROR,
                       "%s failed (%s): check its cable, or a service's DeviceAllow", label->text,
                       libusb_error_name(code));
    }
}

/* A device that cannot be asked may be the one that is meant, so `error` says why it could not. */
static bool has_serial(libusb_device *device, uint8_t index, const char *serial, const char *name,
                       struct fg_error *error)
{
    libusb_device_handle *handle;
    unsigned char text[128];
    int result = index ? libusb_open(device, &handle) : LIBUSB_ERROR_NOT_FOUND;

    if (result == LIBUSB_ERROR_ACCESS) {
        const struct fg_usb_label label = fg_usb_label(device, name);

        fg_usb_fail(result, &label, error);
    }
    if (result != 0)
        return false;
    result = libusb_get_string_descriptor_ascii(handle, index, text, sizeof(text));
    libusb_close(handle);
    return result == (int)strlen(serial) && memcmp(text, serial, (size_t)result) == 0;
}

static void explain_absence(const struct fg_usb_choice *choice, const char *name,
                            struct fg_error *error)
{
    fg_error_set(error, FG_SOCKET_OFFLINE,
                 "there is no such device as a USB %s%s%s%s%s: plug it in, or see flashgangd "
                 "--detect",
                 name, *choice->serial ? " with the serial " : "", choice->serial,
                 *choice->path ? " at port " : "", choice->path);
}

libusb_device *fg_usb_find(libusb_context *context, const struct fg_usb_choice *choice,
                           const char *name, struct fg_error *error)
{
    libusb_device *found = NULL;
    libusb_device **list;
    unsigned count = 0;

    explain_absence(choice, name, error);
    if (libusb_get_device_list(context, &list) < 0)
        return NULL;
    for (libusb_device **each = list; *each; each++) {
        struct libusb_device_descriptor descriptor;
        const struct fg_usb_choice device = identity_of(*each, &descriptor);

        if (!fg_usb_is_of_kind(choice, &device) ||
            (*choice->path && strcmp(choice->path, device.path) != 0) ||
            (*choice->serial &&
             !has_serial(*each, descriptor.iSerialNumber, choice->serial, name, error)))
            continue;
        found = *each;
        count++;
    }
    if (count > 1)
        fg_error_set(
            error, FG_SOCKET_OFFLINE,
            "%u %s devices fit: name one by its serial or usbpath, as flashgangd --detect shows",
            count, name);
    found = count == 1 ? libusb_ref_device(found) : NULL;
    libusb_free_device_list(list, true);
    return found;
}
