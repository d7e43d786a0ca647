/* The USB side of FTDI's parts: their FIFOs, latency timer and vendor requests. */
#include "usb_port.h"

#include "bus/clock.h"

#define STATUS_LENGTH 2
#define DEFAULT_TIMER_MS 16

enum request {
    RESET = 0x00,
    SET_MODEM_CONTROL = 0x01,
    SET_FLOW_CONTROL = 0x02,
    SET_BAUD_RATE = 0x03,
    SET_DATA = 0x04,
    GET_MODEM_STATUS = 0x05,
    SET_EVENT_CHARACTER = 0x06,
    SET_ERROR_CHARACTER = 0x07,
    SET_LATENCY_TIMER = 0x09,
    GET_LATENCY_TIMER = 0x0A,
    SET_BIT_MODE = 0x0B,
    READ_PINS = 0x0C,
};
enum reset { RESET_BOTH, PURGE_OUT, PURGE_IN };
enum bit_mode { MODE_RESET = 0x00, MODE_MPSSE = 0x02 };

static const uint8_t modem_status[STATUS_LENGTH] = {0x32, 0x60};

static void restart_timer(struct port_live *live)
{
    live->timer_ns = live->now_ns + live->timer_ms * FG_NS_PER_MS;
}

static void power_up(struct usb_port *port)
{
    port->state->bit_mode = MODE_RESET;
    port->live->timer_ms = DEFAULT_TIMER_MS;
    restart_timer(port->live);
    mpsse_reset(port);
}

static bool has_room(const struct usb_port *port, size_t length)
{
    return port->live->out.length + length <= port->model->fifo_size;
}

static bool work(struct usb_port *port)
{
    if (port->state->bit_mode == MODE_MPSSE)
        return mpsse_work(port);
    if (!port->live->out.length)
        return false;
    record_violate(port->record, "data were written outside MPSSE mode");
    port->live->out.length = 0;
    return true;
}

static int give(struct usb_port *port, uint8_t *packet)
{
    struct port_live *live = port->live;
    const uint32_t payload = port->model->packet_size - STATUS_LENGTH;
    const uint32_t length = FG_MIN(live->ready, payload);

    if (length < payload && !live->urgent && live->now_ns < live->timer_ns)
        return -1;
    memcpy(packet, modem_status, STATUS_LENGTH);
    fifo_take(&live->in, packet + STATUS_LENGTH, length);
    live->ready -= length;
    live->urgent -= FG_MIN(live->urgent, length);
    restart_timer(live);
    if (length)
        port_note_answer(port);
    return (int)length + STATUS_LENGTH;
}

/* A purge leaves the MPSSE within its command. Only a change of mode ends that. */
static int purge(struct port_live *live, unsigned which)
{
    if (which > PURGE_IN)
        return -1;
    if (which != PURGE_IN)
        live->out.length = 0;
    if (which != PURGE_OUT)
        live->in.length = live->ready = live->urgent = 0;
    return 0;
}

static int set_bit_mode(struct usb_port *port, unsigned mode)
{
    if (mode != MODE_RESET && mode != MODE_MPSSE)
        return -1;
    if (mode == MODE_RESET)
        mpsse_reset(port);
    port->state->bit_mode = mode;
    return 0;
}

static int answer(const struct usb_request *request, const uint8_t *bytes, size_t length)
{
    if (request->length < length)
        return -1;
    memcpy(request->data, bytes, length);
    return (int)length;
}

static int control(struct usb_port *port, const struct usb_request *request)
{
    struct port_live *live = port->live;

    switch (request->request) {
    case RESET:
        return purge(live, request->value);
    case SET_MODEM_CONTROL:
    case SET_FLOW_CONTROL:
    case SET_BAUD_RATE:
    case SET_DATA:
    case SET_EVENT_CHARACTER:
    case SET_ERROR_CHARACTER:
        return 0;
    case GET_MODEM_STATUS:
        return answer(request, modem_status, STATUS_LENGTH);
    case SET_LATENCY_TIMER:
        if (request->value < 1 || request->value > UINT8_MAX)
            return -1;
        live->timer_ms = request->value;
        restart_timer(live);
        return 0;
    case GET_LATENCY_TIMER:
        return answer(request, &(uint8_t){(uint8_t)live->timer_ms}, 1);
    case SET_BIT_MODE:
        return set_bit_mode(port, request->value >> 8);
    case READ_PINS:
        return answer(request, &(uint8_t){(uint8_t)(live->levels | ~live->outputs)}, 1);
    default:
        return -1;
    }
}

#define FTDI_FAMILY                                                                                \
    .maker = "FTDI", .vendor_id = 0x0403, .first_in = 0x81, .first_out = 0x02,                     \
    .has_kernel_driver = true, .power_up = power_up, .has_room = has_room, .work = work,           \
    .give = give, .control = control

const struct usb_model usb_ft232h = {
    FTDI_FAMILY,
    .product = "Single RS232-HS",
    .product_id = 0x6014,
    .release = 0x0900,
    .ports = 1,
    .fifo_size = 1024,
    .packet_size = USB_MAX_PACKET,
};
const struct usb_model usb_ft2232h = {
    FTDI_FAMILY, .product = "Dual RS232-HS", .product_id = 0x6010,          .release = 0x0700,
    .ports = 2,  .fifo_size = 4096,          .packet_size = USB_MAX_PACKET,
};
const struct usb_model usb_ft4232h = {
    FTDI_FAMILY, .product = "Quad RS232-HS", .product_id = 0x6011,          .release = 0x0800,
    .ports = 4,  .fifo_size = 2048,          .packet_size = USB_MAX_PACKET,
};
const struct usb_model usb_ft2232d = {
    FTDI_FAMILY, .product = "Dual RS232", .product_id = 0x6010, .release = 0x0500,
    .ports = 2,  .fifo_size = 128,        .packet_size = 64,
};
