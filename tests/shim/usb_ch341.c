/* WCH's CH341A. Each OUT packet is one command, with the codes of WCH's CH341DLL.H. */
#include "usb_port.h"

#define PACKET_SIZE 32
#define CLOCK_HZ 1500000
#define PIN_CHANGE_NS 750

enum command { SPI_STREAM = 0xA8, I2C_STREAM = 0xAA, UIO_STREAM = 0xAB };
enum uio_step { UIO_IN = 0x00, UIO_END = 0x20, UIO_DIR = 0x40, UIO_OUT = 0x80, UIO_US = 0xC0 };
enum i2c_step { I2C_END = 0x00, I2C_US = 0x40, I2C_MS = 0x50, I2C_SET = 0x60 };
enum pin { PIN_SCK = 0x08, PIN_MOSI = 0x20, PINS_WITH_OUTPUT = 0x3F };

#define SET_DOUBLE_SPI 0x04
#define GET_VERSION 0x5F

static void power_up(struct usb_port *port)
{
    port->record->clock_hz = CLOCK_HZ;
}

/* It holds one packet each way. */
static bool has_room(const struct usb_port *port, FG_UNUSED size_t length)
{
    return !port->live->out.length;
}

static void set_pins(struct usb_port *port, uint8_t levels, uint8_t outputs)
{
    struct port_live *live = port->live;
    const unsigned select = 1u << port->record->chip_select;
    const bool is_selected = outputs & ~levels & select;

    if (is_selected && (levels & outputs & PIN_SCK))
        record_violate(port->record, "the clock is high while the chip is selected");
    live->levels = levels;
    live->outputs = outputs;
    live->busy_until_ns += PIN_CHANGE_NS;
    port->record->pins_on = (outputs & (select | PIN_SCK | PIN_MOSI)) != 0;
    port_select(port, is_selected);
}

static void run_uio(struct usb_port *port, const uint8_t *steps, size_t count)
{
    struct port_live *live = port->live;

    for (size_t i = 0; i < count && steps[i] != UIO_END; i++) {
        const uint8_t argument = steps[i] & PINS_WITH_OUTPUT;
        const uint8_t step = steps[i] & ~PINS_WITH_OUTPUT;

        if (step == UIO_OUT)
            set_pins(port, argument, live->outputs);
        else if (step == UIO_DIR)
            set_pins(port, live->levels, argument);
        else if (step == UIO_US)
            live->busy_until_ns += argument * UINT64_C(1000);
        else if (steps[i] == UIO_IN)
            fifo_put(&live->in, &(uint8_t){(uint8_t)(live->levels | ~live->outputs)}, 1);
        else
            record_violate(port->record, "%02Xh is no step of a UIO stream", steps[i]);
    }
}

static void run_i2c(struct usb_port *port, const uint8_t *steps, size_t count)
{
    for (size_t i = 0; i < count && steps[i] != I2C_END; i++) {
        const uint8_t step = steps[i] & 0xF0;
        const uint64_t argument = steps[i] & 0x0F;

        if (step == I2C_US || step == I2C_MS)
            port->live->busy_until_ns += argument * (step == I2C_MS ? 1000000 : 1000);
        else if (step != I2C_SET)
            record_violate(port->record, "I2C step %02Xh has no use on an SPI chip", steps[i]);
        else if (argument & SET_DOUBLE_SPI)
            record_violate(port->record, "two SPI data lines are set, but one is wired");
    }
}

static void run_spi(struct usb_port *port, uint8_t *mosi, uint32_t length)
{
    struct port_live *live = port->live;

    if (live->period.is_selected && (~live->outputs & (PIN_SCK | PIN_MOSI)))
        record_violate(port->record, "an SPI stream while D3 or D5 is an input");
    reverse_bits(mosi, length);
    port_shift(port, mosi, live->in.bytes, length);
    reverse_bits(live->in.bytes, length);
    live->in.length = length;
}

static bool work(struct usb_port *port)
{
    struct device_record *record = port->record;
    struct fifo *in = &port->live->in;
    const uint32_t length = port->live->out.length;
    uint8_t packet[PACKET_SIZE];

    if (!length || in->length)
        return false;
    fifo_take(&port->live->out, packet, length);
    if (packet[0] == UIO_STREAM)
        port_note_command(port);
    if (packet[0] == SPI_STREAM)
        run_spi(port, packet + 1, length - 1);
    else if (packet[0] == UIO_STREAM)
        run_uio(port, packet + 1, length - 1);
    else if (packet[0] == I2C_STREAM)
        run_i2c(port, packet + 1, length - 1);
    else
        record_violate(record, "a packet starts with %02Xh, which is no stream", packet[0]);
    if (in->length)
        in->length = (uint32_t)record_garble(record, in->bytes, in->length,
                                             record_answer(record, in->length));
    return true;
}

static int control(FG_UNUSED struct usb_port *port, const struct usb_request *request)
{
    if (request->request != GET_VERSION || request->length < 2)
        return -1;
    request->data[0] = 0x30;
    request->data[1] = 0;
    return 2;
}

const struct usb_model usb_ch341a = {
    .vendor_id = 0x1A86,
    .product_id = 0x5512,
    .release = 0x0304,
    .ports = 1,
    .first_in = 0x82,
    .first_out = 0x02,
    .packet_size = PACKET_SIZE,
    .power_up = power_up,
    .has_room = has_room,
    .work = work,
    .give = port_give_ready,
    .control = control,
};
