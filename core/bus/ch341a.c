/*
 * WCH's CH341A. It takes packets of up to 32 bytes, of which a short one ends a USB transfer, and
 * answers each packet of SPI bytes with one of its own. Its clock is fixed. Only an answer shows
 * that its bytes have left the wire, so by default the chip select is not moved before the last has
 * come.
 */
#include "bus/usb_link.h"

enum { SPI_STREAM = 0xA8, I2C_STREAM = 0xAA, PIN_STREAM = 0xAB };
enum { I2C_SET_MODE = 0x60, I2C_100_KHZ_AND_ONE_LANE = 0x01, I2C_END = 0x00 };
enum { PINS_END = 0x20, PINS_DIRECTION = 0x40, PINS_LEVEL = 0x80 };
/* D0 is the chip select, and D3 the clock, which idles low. */
enum { ALL_PINS = 0x3F, IDLE_LEVELS = 0x37, PIN_SELECT = 0x01 };
enum { ENDPOINT_OUT = 0x02, ENDPOINT_IN = 0x82 };

#define CLOCK_HZ 1500000
#define PACKET 32
#define PAYLOAD (PACKET - 1)
/* Of one exchange, which holds the longest read and a few short operations beside it. */
#define MAX_PACKETS 192
#define MAX_OPS 32
/* Reads that wait at one time. The device stops when none does. */
#define WINDOW 32

/* Those that write come first. */
enum { FIRST_READ_SLOT = MAX_OPS + 1, PINS_SLOT = FIRST_READ_SLOT + WINDOW };
_Static_assert(PINS_SLOT < FG_USB_LINK_SLOTS, "the link has a slot for each");

struct ch341a {
    struct fg_wired_bus wired;
    struct fg_usb_link link;
    bool are_pins_on;
    uint8_t lone_packet[4];

    /* The exchange in hand, in packets. */
    uint8_t out[MAX_PACKETS][PACKET];
    size_t out_count;
    struct {
        size_t first;
        size_t bytes;
    } writes[MAX_OPS + 1];
    size_t write_count;
    uint8_t in[MAX_PACKETS * PAYLOAD];
    uint8_t in_lengths[MAX_PACKETS];
    size_t in_count;
};

/* The device shifts the lowest bit first. */
static uint8_t reversed(uint8_t byte)
{
    byte = (uint8_t)(byte >> 4 | byte << 4);
    byte = (uint8_t)((byte & 0xCC) >> 2 | (byte & 0x33) << 2);
    return (uint8_t)((byte & 0xAA) >> 1 | (byte & 0x55) << 1);
}

static size_t packets_of(const struct fg_op *op)
{
    return 1 + (1u + op->address_bytes + op->dummy_bytes + op->length + PAYLOAD - 1) / PAYLOAD;
}

/* Starts a USB transfer with a packet that ends the last operation, and may begin the next. */
static void add_pins(struct ch341a *self, bool selects)
{
    uint8_t *packet = memset(self->out[self->out_count], 0, PACKET);
    size_t length = 0;

    packet[length++] = PIN_STREAM;
    packet[length++] = PINS_LEVEL | IDLE_LEVELS;
    if (!self->are_pins_on)
        packet[length++] = PINS_DIRECTION | ALL_PINS;
    if (selects) {
        packet[length++] = PINS_LEVEL | IDLE_LEVELS;
        packet[length++] = PINS_LEVEL | (IDLE_LEVELS & ~PIN_SELECT);
    }
    packet[length++] = PINS_END;
    self->are_pins_on = true;
    self->writes[self->write_count].first = self->out_count++;
    self->writes[self->write_count++].bytes = selects ? PACKET : length;
}

static void add_op(struct ch341a *self, const struct fg_op *op)
{
    uint8_t header[FG_OP_MAX_HEADER];
    const size_t header_length = fg_op_header(op, header);
    const size_t total = header_length + op->length;

    add_pins(self, true);
    for (size_t at = 0; at < total;) {
        const size_t length = FG_MIN(total - at, PAYLOAD);
        uint8_t *packet = self->out[self->out_count++];

        packet[0] = SPI_STREAM;
        for (size_t i = 1; i <= length; i++, at++)
            packet[i] = reversed(at < header_length ? header[at]
                                 : op->tx           ? op->tx[at - header_length]
                                                    : 0xFF);
        self->writes[self->write_count - 1].bytes += 1 + length;
        self->in_lengths[self->in_count++] = (uint8_t)length;
    }
}

/* All is queued at once, so that the whole exchange takes one round trip. */
static bool exchange(struct ch341a *self)
{
    struct fg_usb_link *link = &self->link;
    size_t asked = 0;
    size_t at = 0;
    bool ok = true;

    for (size_t i = 0; ok && i < self->write_count; i++)
        ok = fg_usb_link_submit(link, i, ENDPOINT_OUT, self->out[self->writes[i].first],
                                self->writes[i].bytes);
    for (size_t done = 0; ok && done < self->in_count; done++) {
        for (; ok && asked < FG_MIN(self->in_count, done + WINDOW); at += self->in_lengths[asked++])
            ok = fg_usb_link_submit(link, FIRST_READ_SLOT + asked % WINDOW, ENDPOINT_IN,
                                    self->in + at, self->in_lengths[asked]);
        ok = ok && fg_usb_link_finish(link, FIRST_READ_SLOT + done % WINDOW);
    }
    for (size_t i = 0; ok && i < self->write_count; i++)
        ok = fg_usb_link_finish(link, i);
    return ok;
}

/* Runs as many operations as one exchange may hold, and gives their count. */
static size_t run_some(struct ch341a *self, const struct fg_op *ops, size_t left)
{
    const bool is_stepwise = self->wired.bus.is_stepwise;
    const size_t most = is_stepwise ? 1 : FG_MIN(left, MAX_OPS);
    const uint8_t *in = self->in;
    size_t count = 0;

    self->out_count = self->write_count = self->in_count = 0;
    for (; count < most && self->out_count + packets_of(&ops[count]) < MAX_PACKETS; count++)
        add_op(self, &ops[count]);
    if (!is_stepwise)
        add_pins(self, false);
    if (!exchange(self))
        return 0;
    for (const struct fg_op *op = ops; op < ops + count; in += op++->length) {
        in += 1 + op->address_bytes + op->dummy_bytes;
        for (uint32_t i = 0; op->rx && i < op->length; i++)
            op->rx[i] = reversed(in[i]);
    }
    return count;
}

/* It has no answer, so the next packet may follow it at once. */
static bool post_packet(struct ch341a *self, const uint8_t *packet, size_t length)
{
    return fg_usb_link_finish(&self->link, PINS_SLOT) &&
           fg_usb_link_submit(&self->link, PINS_SLOT, ENDPOINT_OUT,
                              memcpy(self->lone_packet, packet, length), length);
}

static bool send_packet(struct ch341a *self, const uint8_t *packet, size_t length,
                        struct fg_error *error)
{
    return (post_packet(self, packet, length) && fg_usb_link_finish(&self->link, PINS_SLOT)) ||
           fg_usb_link_report(&self->link, error);
}

static bool ch341a_post(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                        FG_UNUSED uint32_t clock_hz, struct fg_error *error)
{
    static const uint8_t deselect[] = {PIN_STREAM, PINS_LEVEL | IDLE_LEVELS, PINS_END};
    struct ch341a *self = (struct ch341a *)bus;

    for (size_t done = 0; done < count && !self->link.failure.reason;)
        done += run_some(self, ops + done, count - done);
    if (bus->is_stepwise)
        post_packet(self, deselect, sizeof(deselect));
    return fg_usb_link_report(&self->link, error);
}

/* A command that reads nothing acts only when its chip select rises. */
static bool ch341a_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                            uint32_t clock_hz, struct fg_error *error)
{
    struct ch341a *self = (struct ch341a *)bus;

    return ch341a_post(bus, ops, count, clock_hz, error) &&
           (!count || ops[count - 1].rx || fg_usb_link_finish(&self->link, PINS_SLOT) ||
            fg_usb_link_report(&self->link, error));
}

static bool release_pins(struct ch341a *self, struct fg_error *error)
{
    static const uint8_t packet[] = {PIN_STREAM, PINS_LEVEL | IDLE_LEVELS, PINS_DIRECTION,
                                     PINS_END};

    self->are_pins_on = false;
    return send_packet(self, packet, sizeof(packet), error);
}

static bool ch341a_let_go(struct fg_bus *bus, struct fg_error *error)
{
    struct ch341a *self = (struct ch341a *)bus;

    return !self->are_pins_on || release_pins(self, error);
}

static bool ch341a_check(struct fg_bus *bus, struct fg_error *error)
{
    static const uint8_t packet[] = {I2C_STREAM, I2C_SET_MODE | I2C_100_KHZ_AND_ONE_LANE, I2C_END};

    return send_packet((struct ch341a *)bus, packet, sizeof(packet), error);
}

static void ch341a_close(struct fg_bus *bus)
{
    struct ch341a *self = (struct ch341a *)bus;
    struct fg_error ignored;

    ch341a_let_go(bus, &ignored);
    fg_wired_bus_release(&self->wired);
    if (!fg_usb_link_close(&self->link))
        return;
    explicit_bzero(self, sizeof(*self));
    free(self);
}

static struct fg_wired_bus *open_ch341a(const struct fg_programmer *programmer,
                                        const struct fg_programmer_config *config,
                                        struct fg_error *error)
{
    static const struct fg_usb_model model = {"CH341A", .endpoint_in = ENDPOINT_IN, PACKET};
    struct ch341a *self = calloc(1, sizeof(*self));

    if (!self) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    self->wired.bus = (struct fg_bus){
        .transfer = ch341a_transfer,
        .post = ch341a_post,
        .let_go = ch341a_let_go,
        .check = ch341a_check,
        .close = ch341a_close,
        .clock_hz = CLOCK_HZ,
        .real_hz = CLOCK_HZ,
        .splits_messages = true,
        .is_stepwise = !programmer->pipelines,
    };
    if (fg_programmer_check_clock(config->clock_hz, CLOCK_HZ, config->clock_hz, error) &&
        fg_usb_link_open(&self->link, &programmer->usb, &model, error) &&
        ch341a_check(&self->wired.bus, error) && release_pins(self, error))
        return &self->wired;
    ch341a_close(&self->wired.bus);
    return NULL;
}

const struct fg_programmer_kind fg_programmer_ch341a = {
    "ch341a_spi", " serial usbpath pipeline ", .usb = {0x1A86, 0x5512}, .open = open_ch341a};
