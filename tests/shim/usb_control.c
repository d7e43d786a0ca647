/* Control transfers, which the shim has only in their synchronous form. */
#include "shim.h"
#include "usb.h"

#include "bus/clock.h"

static int deliver(libusb_device *device, struct usb_port *port, const struct usb_request *request)
{
    int result;

    if (usb_is_gone(device))
        return LIBUSB_ERROR_NO_DEVICE;
    if (port->claim_fd < 0) {
        record_violate(port->record, "request %02Xh to an interface that is not claimed",
                       request->request);
        return LIBUSB_ERROR_PIPE;
    }
    usb_advance(device, port, shim_now_ns());
    port->record->round_trips++;
    port->record->bytes_received += LIBUSB_CONTROL_SETUP_SIZE;
    result = port->model->control(port, request);
    if (result >= 0)
        return result;
    record_violate(port->record, "request %02Xh with value %04Xh has no use for SPI on this part",
                   request->request, request->value);
    return LIBUSB_ERROR_PIPE;
}

int libusb_control_transfer(libusb_device_handle *dev_handle, uint8_t request_type,
                            uint8_t bRequest, uint16_t wValue, uint16_t wIndex, unsigned char *data,
                            uint16_t wLength, unsigned int timeout)
{
    const struct usb_request request = {request_type, bRequest, wValue, wLength, data};
    libusb_device *device = dev_handle->device;
    /* FTDI numbers its ports from 1, and takes 0 for the first. */
    const unsigned number = device->model->ports > 1 ? FG_MAX(wIndex & 0xFF, 1) - 1 : 0;
    struct usb_port *port;
    int result;

    if (usb_is_gone(device))
        return LIBUSB_ERROR_NO_DEVICE;
    if (request_type == LIBUSB_ENDPOINT_IN && bRequest == LIBUSB_REQUEST_GET_DESCRIPTOR)
        return usb_get_descriptor(device, &request);
    if ((request_type & LIBUSB_REQUEST_TYPE_RESERVED) != LIBUSB_REQUEST_TYPE_VENDOR ||
        number >= device->model->ports)
        return LIBUSB_ERROR_PIPE;
    port = &dev_handle->ports[number];
    for (unsigned waited_ms = 0; port->record->is_stuck && !usb_is_gone(device); waited_ms++) {
        if (timeout && waited_ms == timeout)
            return LIBUSB_ERROR_TIMEOUT;
        fg_clock_sleep_us(fg_real_clock(), 1000);
    }
    fg_clock_sleep_us(fg_real_clock(), (uint64_t)port->record->latency_us / 2);
    pthread_mutex_lock(&device->context->lock);
    result = deliver(device, port, &request);
    pthread_cond_broadcast(&device->context->changed);
    pthread_mutex_unlock(&device->context->lock);
    fg_clock_sleep_us(fg_real_clock(), (uint64_t)port->record->latency_us / 2);
    return result;
}
