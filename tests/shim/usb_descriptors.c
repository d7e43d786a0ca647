/* The descriptors and strings of the emulated USB devices. */
#include "usb.h"

enum string { LANGUAGES, MAKER, PRODUCT, SERIAL };

#define MAX_INTERFACES 5

struct configuration {
    struct libusb_config_descriptor descriptor;
    struct libusb_interface interfaces[MAX_INTERFACES];
    struct libusb_interface_descriptor settings[MAX_INTERFACES];
    struct libusb_endpoint_descriptor endpoints[MAX_INTERFACES][2];
};

static const char *find_string(const libusb_device *device, unsigned index)
{
    if (index == SERIAL)
        return device->as_found.serial[0] ? device->as_found.serial : NULL;
    if (index == PRODUCT)
        return device->model->product;
    return index == MAKER ? device->model->maker : NULL;
}

int libusb_get_device_descriptor(libusb_device *dev, struct libusb_device_descriptor *desc)
{
    const bool is_high_speed = libusb_get_device_speed(dev) == LIBUSB_SPEED_HIGH;

    *desc = (struct libusb_device_descriptor){
        .bLength = LIBUSB_DT_DEVICE_SIZE,
        .bDescriptorType = LIBUSB_DT_DEVICE,
        .bcdUSB = is_high_speed ? 0x0200 : 0x0110,
        .bMaxPacketSize0 = is_high_speed ? 64 : 8,
        .idVendor = dev->model->vendor_id,
        .idProduct = dev->model->product_id,
        .bcdDevice = dev->model->release,
        .iManufacturer = find_string(dev, MAKER) ? MAKER : 0,
        .iProduct = find_string(dev, PRODUCT) ? PRODUCT : 0,
        .iSerialNumber = find_string(dev, SERIAL) ? SERIAL : 0,
        .bNumConfigurations = 1,
    };
    return 0;
}

int libusb_get_config_descriptor(libusb_device *dev, uint8_t config_index,
                                 struct libusb_config_descriptor **config)
{
    const struct usb_model *model = dev->model;
    struct configuration *all;

    if (config_index)
        return LIBUSB_ERROR_NOT_FOUND;
    all = calloc(1, sizeof(*all));
    if (!all)
        return LIBUSB_ERROR_NO_MEM;
    for (uint8_t i = 0; i < model->first_interface + model->ports; i++) {
        const bool is_port = i >= model->first_interface;

        for (size_t is_out = 0; is_out < 2; is_out++)
            all->endpoints[i][is_out] = (struct libusb_endpoint_descriptor){
                .bLength = LIBUSB_DT_ENDPOINT_SIZE,
                .bDescriptorType = LIBUSB_DT_ENDPOINT,
                .bEndpointAddress = (is_out ? model->first_out : model->first_in) +
                                    2 * (i - model->first_interface),
                .bmAttributes = LIBUSB_TRANSFER_TYPE_BULK,
                .wMaxPacketSize = model->packet_size,
            };
        all->settings[i] = (struct libusb_interface_descriptor){
            .bLength = LIBUSB_DT_INTERFACE_SIZE,
            .bDescriptorType = LIBUSB_DT_INTERFACE,
            .bInterfaceNumber = i,
            .bNumEndpoints = is_port ? 2 : 0,
            .bInterfaceClass = is_port ? LIBUSB_CLASS_VENDOR_SPEC : LIBUSB_CLASS_COMM,
            .endpoint = all->endpoints[i],
        };
        all->interfaces[i] = (struct libusb_interface){&all->settings[i], 1};
    }
    all->descriptor = (struct libusb_config_descriptor){
        .bLength = LIBUSB_DT_CONFIG_SIZE,
        .bDescriptorType = LIBUSB_DT_CONFIG,
        .bNumInterfaces = model->first_interface + model->ports,
        .bConfigurationValue = 1,
        .interface = all->interfaces,
    };
    *config = &all->descriptor;
    return 0;
}

int libusb_get_active_config_descriptor(libusb_device *dev,
                                        struct libusb_config_descriptor **config)
{
    return libusb_get_config_descriptor(dev, 0, config);
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    free(config);
}

int libusb_get_max_packet_size(libusb_device *dev, FG_UNUSED unsigned char endpoint)
{
    return dev->model->packet_size;
}

/* Only strings are asked for in this way. */
int usb_get_descriptor(struct libusb_device *device, const struct usb_request *request)
{
    const unsigned index = request->value & 0xFF;
    const char *text = find_string(device, index);
    uint8_t bytes[256] = {4, LIBUSB_DT_STRING, 0x09, 0x04}; /* US English */

    if (request->value >> 8 != LIBUSB_DT_STRING || (!text && index != LANGUAGES))
        return LIBUSB_ERROR_PIPE;
    for (size_t i = 0; text && text[i]; i++) {
        bytes[0] = (uint8_t)(4 + 2 * i);
        bytes[2 + 2 * i] = (uint8_t)text[i];
        bytes[3 + 2 * i] = 0;
    }
    memcpy(request->data, bytes, FG_MIN(request->length, bytes[0]));
    return FG_MIN(request->length, bytes[0]);
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *dev_handle, uint8_t desc_index,
                                       unsigned char *data, int length)
{
    const char *text = find_string(dev_handle->device, desc_index);

    if (desc_index == LANGUAGES || length < 1)
        return LIBUSB_ERROR_INVALID_PARAM;
    if (usb_is_gone(dev_handle->device))
        return LIBUSB_ERROR_NO_DEVICE;
    if (!text)
        return LIBUSB_ERROR_PIPE;
    snprintf((char *)data, (size_t)length, "%s", text);
    return (int)strlen((char *)data);
}
