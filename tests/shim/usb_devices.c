/* libusb's contexts, and its list of devices: those in the shim's folder, and no others. */
#include "shim.h"
#include "usb.h"

#include <dirent.h>
#include <fnmatch.h>
#include <sys/mman.h>

#define MAX_DEVICES 127

static const struct usb_model *const models[] = {
    [USB_FT232H] = &usb_ft232h, [USB_FT2232H] = &usb_ft2232h, [USB_FT4232H] = &usb_ft4232h,
    [USB_CH341A] = &usb_ch341a, [USB_FT2232D] = &usb_ft2232d, [USB_CH347T] = &usb_ch347t,
    [USB_CH347F] = &usb_ch347f,
};

static struct libusb_context default_context;

static void set_up(struct libusb_context *context)
{
    pthread_condattr_t attributes;

    pthread_mutex_init(&context->lock, NULL);
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&context->changed, &attributes);
    pthread_condattr_destroy(&attributes);
}

static void set_up_default(void)
{
    set_up(&default_context);
}

struct libusb_context *usb_context(struct libusb_context *context)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, set_up_default);
    return context ? context : &default_context;
}

int libusb_init(libusb_context **ctx)
{
    if (!ctx)
        return 0;
    *ctx = calloc(1, sizeof(**ctx));
    if (!*ctx)
        return LIBUSB_ERROR_NO_MEM;
    set_up(*ctx);
    return 0;
}

#if LIBUSB_API_VERSION >= 0x0100010A
int libusb_init_context(libusb_context **ctx, FG_UNUSED const struct libusb_init_option options[],
                        FG_UNUSED int num_options)
{
    return libusb_init(ctx);
}
#endif

void libusb_exit(libusb_context *ctx)
{
    if (!ctx)
        return;
    pthread_cond_destroy(&ctx->changed);
    pthread_mutex_destroy(&ctx->lock);
    free(ctx);
}

int libusb_set_option(FG_UNUSED libusb_context *ctx, FG_UNUSED enum libusb_option option, ...)
{
    return 0;
}

void libusb_set_debug(FG_UNUSED libusb_context *ctx, FG_UNUSED int level)
{
}

/* There are no hotplug events. */
int libusb_has_capability(uint32_t capability)
{
    return capability == LIBUSB_CAP_HAS_CAPABILITY ||
           capability == LIBUSB_CAP_SUPPORTS_DETACH_KERNEL_DRIVER;
}

bool usb_is_gone(const struct libusb_device *device)
{
    return !device->plug->is_plugged || device->plug->generation != device->as_found.generation;
}

libusb_device *libusb_ref_device(libusb_device *dev)
{
    dev->references++;
    return dev;
}

void libusb_unref_device(libusb_device *dev)
{
    if (!dev || --dev->references)
        return;
    if (dev->plug)
        munmap(dev->plug, sizeof(*dev->plug));
    free(dev);
}

/* NULL unless it is plugged in. */
static libusb_device *find_device(libusb_context *context, const char *name)
{
    libusb_device *device = calloc(1, sizeof(*device));

    if (!device)
        abort();
    device->references = 1;
    device->context = context;
    snprintf(device->stem, sizeof(device->stem), "%s/%s", shim_folder(), name);
    device->plug = record_map(device->stem, sizeof(*device->plug));
    if (!device->plug || !device->plug->is_plugged) {
        libusb_unref_device(device);
        return NULL;
    }
    memcpy(&device->as_found, device->plug, sizeof(device->as_found));
    device->model = models[device->as_found.kind];
    device->stem[strlen(device->stem) - strlen(".plug")] = '\0';
    return device;
}

static int compare_order(const void *a, const void *b)
{
    const int64_t first = (*(libusb_device *const *)a)->as_found.order;
    const int64_t second = (*(libusb_device *const *)b)->as_found.order;

    return (first > second) - (first < second);
}

ssize_t libusb_get_device_list(libusb_context *ctx, libusb_device ***list)
{
    libusb_device **devices = calloc(MAX_DEVICES + 1, sizeof(*devices));
    const struct dirent *entry;
    size_t count = 0;
    DIR *folder;

    if (!devices)
        return LIBUSB_ERROR_NO_MEM;
    folder = opendir(shim_folder());
    while (folder && count < MAX_DEVICES && (entry = readdir(folder)))
        if (fnmatch("usb*.plug", entry->d_name, 0) == 0 &&
            (devices[count] = find_device(usb_context(ctx), entry->d_name)))
            count++;
    if (folder)
        closedir(folder);
    qsort(devices, count, sizeof(*devices), compare_order);
    *list = devices;
    return (ssize_t)count;
}

void libusb_free_device_list(libusb_device **list, int unref_devices)
{
    for (size_t i = 0; list && unref_devices && list[i]; i++)
        libusb_unref_device(list[i]);
    free(list);
}

uint8_t libusb_get_bus_number(libusb_device *dev)
{
    return (uint8_t)dev->as_found.bus;
}

uint8_t libusb_get_device_address(libusb_device *dev)
{
    return (uint8_t)dev->as_found.address;
}

int libusb_get_port_numbers(libusb_device *dev, uint8_t *port_numbers, int port_numbers_len)
{
    const int depth = (int)strlen((const char *)dev->as_found.hub_ports);

    if (depth > port_numbers_len)
        return LIBUSB_ERROR_OVERFLOW;
    memcpy(port_numbers, dev->as_found.hub_ports, (size_t)depth);
    return depth;
}

uint8_t libusb_get_port_number(libusb_device *dev)
{
    return dev->as_found.hub_ports[strlen((const char *)dev->as_found.hub_ports) - 1];
}

int libusb_get_device_speed(libusb_device *dev)
{
    return dev->model->packet_size == USB_MAX_PACKET ? LIBUSB_SPEED_HIGH : LIBUSB_SPEED_FULL;
}
