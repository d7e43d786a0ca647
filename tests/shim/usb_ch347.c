/* WCH's CH347T and CH347F. Each OUT packet is one command: a code, a length, and its payload. */
#include "usb_port.h"

#define HEADER 3
#define LONGEST_PAYLOAD 507
#define COMMAND_NS 2000
#define SETTINGS_LENGTH 26

enum command { SPI_INIT = 0xC0, SPI_CONTROL = 0xC1, BLOCK_READ = 0xC3, BLOCK_WRITE = 0xC4 };
/* The settings are words, in this order. */
enum setting { DIRECTION, MODE, DATA_SIZE, POLARITY, PHASE, SELECT_SOURCE, PRESCALER, FIRST_BIT };
enum { MODE_MASTER = 0x0104, SELECT_BY_SOFTWARE = 0x0200 };
enum { SELECT_IS_SET = 0x80, SELECT_IS_RELEASED = 0x40 };

static void power_up(struct usb_port *port)
{
    port->record->pins_on = false;
}

static bool has_room(const struct usb_port *port, FG_UNUSED size_t length)
{
    return !port->live->out.length;
}

static unsigned word_at(const uint8_t *bytes, size_t index)
{
    return bytes[2 * index] | (unsigned)bytes[2 * index + 1] << 8;
}

/* The payload is in place already. */
static void answer(struct usb_port *port, uint8_t command, uint32_t length)
{
    struct fifo *in = &port->live->in;

    in->bytes[0] = command;
    in->bytes[1] = (uint8_t)length;
    in->bytes[2] = (uint8_t)(length >> 8);
    in->length = (uint32_t)record_garble(port->record, in->bytes, HEADER + length,
                                         record_answer(port->record, HEADER + length));
}

static void acknowledge(struct usb_port *port, uint8_t command)
{
    port->live->in.bytes[HEADER] = 0;
    answer(port, command, 1);
}

static void configure(struct usb_port *port, const uint8_t *settings)
{
    if (word_at(settings, DIRECTION) || word_at(settings, MODE) != MODE_MASTER ||
        word_at(settings, DATA_SIZE) || word_at(settings, POLARITY) || word_at(settings, PHASE) ||
        word_at(settings, SELECT_SOURCE) != SELECT_BY_SOFTWARE || word_at(settings, FIRST_BIT))
        record_violate(port->record, "the settings are not those of a master in SPI mode 0");
    port->record->clock_hz = 60 * FG_MHZ >> (word_at(settings, PRESCALER) >> 3 & 7);
    port->record->pins_on = port->live->is_configured = true;
    acknowledge(port, SPI_INIT);
}

static void run(struct usb_port *port, uint8_t command, const uint8_t *payload, uint32_t length)
{
    if (command == SPI_INIT && length == SETTINGS_LENGTH) {
        configure(port, payload);
    } else if (!port->live->is_configured) {
        record_violate(port->record, "command %02Xh comes before the settings", command);
    } else if (command == SPI_CONTROL && length == 10) {
        if (payload[0] & SELECT_IS_SET)
            port_select(port, !(payload[0] & SELECT_IS_RELEASED));
    } else if (command == BLOCK_WRITE && length && length <= LONGEST_PAYLOAD) {
        port_shift(port, payload, NULL, length);
        acknowledge(port, BLOCK_WRITE);
    } else if (command == BLOCK_READ && length == 4) {
        port->live->unread = word_at(payload, 0) | word_at(payload, 1) << 16;
    } else {
        record_violate(port->record, "%02Xh with %" PRIu32 " bytes is no command", command, length);
    }
}

static void read_on(struct usb_port *port)
{
    static const uint8_t idle[LONGEST_PAYLOAD];
    const uint32_t length = FG_MIN(port->live->unread, LONGEST_PAYLOAD);

    port_shift(port, idle, port->live->in.bytes + HEADER, length);
    port->live->unread -= length;
    answer(port, BLOCK_READ, length);
}

static bool work(struct usb_port *port)
{
    struct port_live *live = port->live;
    const uint32_t length = live->out.length;
    uint8_t packet[USB_MAX_PACKET] = {0};

    if (live->in.length || (!length && !live->unread))
        return false;
    if (live->unread) {
        read_on(port);
        return true;
    }
    port_note_command(port);
    fifo_take(&live->out, packet, length);
    live->busy_until_ns += COMMAND_NS;
    if (length == HEADER + word_at(packet + 1, 0))
        run(port, packet[0], packet + HEADER, length - HEADER);
    else
        record_violate(port->record, "a packet of %" PRIu32 " bytes is not one command", length);
    return true;
}

static int control(FG_UNUSED struct usb_port *port, FG_UNUSED const struct usb_request *request)
{
    return -1;
}

#define CH347_FAMILY                                                                               \
    .maker = "wch.cn", .vendor_id = 0x1A86, .ports = 1, .first_in = 0x86, .first_out = 0x06,       \
    .packet_size = USB_MAX_PACKET, .power_up = power_up, .has_room = has_room, .work = work,       \
    .give = port_give_ready, .control = control

const struct usb_model usb_ch347t = {CH347_FAMILY, .product_id = 0x55DB, .first_interface = 2};
const struct usb_model usb_ch347f = {CH347_FAMILY, .product_id = 0x55DE, .first_interface = 4};
