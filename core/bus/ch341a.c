/*
 * WCH's CH341A. It takes packets of up to 32 bytes, of which a short one ends a USB transfer, and
 * answers each packet of SPI bytes with one of its own. Its clock is fixed.
 */
#include "bus/usb_slot.h"

enum { SPI_STREAM = 0xA8, I2C_STREAM = 0xAA, PIN_STREAM = 0xAB };
enum { I2C_SET_MODE = 0x60, I2C_100_KHZ_AND_ONE_LANE = 0x01, I2C_END = 0x00 };
enum { PINS_END = 0x20, PINS_DIRECTION = 0x40, PINS_LEVEL = 0x80 };
/* D0 is the chip select, and D3 the clock, which idles low. */
enum { ALL_PINS = 0x3F, IDLE_LEVELS = 0x37, PIN_SELECT = 0x01 };
enum { ENDPOINT_OUT = 0x02, ENDPOINT_IN = 0x82 };

#define CLOCK_HZ 1500000
#define PACKET 32
#define PAYLOAD (PACKET - 1)
#define TIMEOUT_MS 3000
#define STALE_MS 5
/* Of one exchange, which holds the longest read and a few short operations beside it. */
#define MAX_PACKETS 192
#define MAX_OPS 32
/* Reads that wait at one time. The device stops when none does. */
#define WINDOW 32

struct ch341a {
    struct fg_wired_bus wired;
    libusb_context *context;
    libusb_device_handle *handle;
    struct fg_usb_label label;
    struct fg_error failure; /* after which it is out of step */
    bool are_pins_on;
    struct fg_usb_slot slots[MAX_OPS + 1 + WINDOW]; /* those that write, and then those that read */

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

static bool check(struct ch341a *self, int result)
{
    return result == 0 || fg_usb_fail(result, &self->label, &self->failure);
}

static bool submit(struct ch341a *self, struct fg_usb_slot *slot, uint8_t endpoint, uint8_t *bytes,
                   size_t length)
{
    return check(self, fg_usb_slot_submit(slot, self->handle, endpoint, bytes, length, TIMEOUT_MS));
}

/* All is queued at once, so that the whole exchange takes one round trip. */
static bool exchange(struct ch341a *self)
{
    struct fg_usb_slot *reads = self->slots + MAX_OPS + 1;
    size_t asked = 0;
    size_t at = 0;
    bool ok = true;

    for (size_t i = 0; ok && i < self->write_count; i++)
        ok = submit(self, &self->slots[i], ENDPOINT_OUT, self->out[self->writes[i].first],
                    self->writes[i].bytes);
    for (size_t done = 0; ok && done < self->in_count; done++) {
        for (; ok && asked < FG_MIN(self->in_count, done + WINDOW); at += self->in_lengths[asked++])
            ok = submit(self, &reads[asked % WINDOW], ENDPOINT_IN, self->in + at,
                        self->in_lengths[asked]);
        ok = ok && check(self, fg_usb_slot_finish(&reads[done % WINDOW]));
    }
    for (size_t i = 0; ok && i < self->write_count; i++)
        ok = check(self, fg_usb_slot_finish(&self->slots[i]));
    for (size_t i = 0; !ok && i < FG_COUNT(self->slots); i++)
        if (self->slots[i].is_pending)
            libusb_cancel_transfer(self->slots[i].transfer);
    return ok;
}

/* Runs as many operations as one exchange holds, and gives their count. */
static size_t run_some(struct ch341a *self, const struct fg_op *ops, size_t most)
{
    const uint8_t *in = self->in;
    size_t count = 0;

    self->out_count = self->write_count = self->in_count = 0;
    for (; count < FG_MIN(most, MAX_OPS) && self->out_count + packets_of(&ops[count]) < MAX_PACKETS;
         count++)
        add_op(self, &ops[count]);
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

static bool report(const struct ch341a *self, struct fg_error *error)
{
    if (self->failure.reason)
        *error = self->failure;
    return !self->failure.reason;
}

static bool ch341a_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                            FG_UNUSED uint32_t clock_hz, struct fg_error *error)
{
    struct ch341a *self = (struct ch341a *)bus;

    for (size_t done = 0; done < count && !self->failure.reason;)
        done += run_some(self, ops + done, count - done);
    return report(self, error);
}

static bool send_packet(struct ch341a *self, uint8_t *packet, int length, struct fg_error *error)
{
    int sent;
    const int result =
        self->failure.reason
            ? 0
            : libusb_bulk_transfer(self->handle, ENDPOINT_OUT, packet, length, &sent, TIMEOUT_MS);

    if (result != 0)
        fg_usb_fail(result, &self->label, &self->failure);
    return report(self, error);
}

static bool release_pins(struct ch341a *self, struct fg_error *error)
{
    uint8_t packet[] = {PIN_STREAM, PINS_LEVEL | IDLE_LEVELS, PINS_DIRECTION, PINS_END};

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
    uint8_t packet[] = {I2C_STREAM, I2C_SET_MODE | I2C_100_KHZ_AND_ONE_LANE, I2C_END};

    return send_packet((struct ch341a *)bus, packet, sizeof(packet), error);
}

static void ch341a_close(struct fg_bus *bus)
{
    struct ch341a *self = (struct ch341a *)bus;
    struct fg_error ignored;

    ch341a_let_go(bus, &ignored);
    fg_wired_bus_release(&self->wired);
    if (!fg_usb_slots_close(self->slots, FG_COUNT(self->slots)))
        return;
    if (self->handle) {
        libusb_release_interface(self->handle, 0);
        libusb_close(self->handle);
    }
    if (self->context)
        libusb_exit(self->context);
    explicit_bzero(self, sizeof(*self));
    free(self);
}

static bool open_device(struct ch341a *self, const struct fg_usb_choice *choice,
                        struct fg_error *error)
{
    libusb_device *device;
    int result;

    if (libusb_init(&self->context) != 0) {
        self->context = NULL;
        return fg_fail(error, FG_SOCKET_OFFLINE, "libusb cannot start: this machine shows no USB");
    }
    device = fg_usb_find(self->context, choice, "CH341A", error);
    if (!device)
        return false;
    self->label = fg_usb_label(device, "CH341A");
    result = libusb_open(device, &self->handle);
    libusb_unref_device(device);
    if (result != 0) {
        self->handle = NULL;
        return fg_usb_fail(result, &self->label, error);
    }
    /* Mostly there is none to detach, and if one stays the claim says so. */
    libusb_detach_kernel_driver(self->handle, 0);
    result = libusb_claim_interface(self->handle, 0);
    return result == 0 || fg_usb_fail(result, &self->label, error);
}

/* A host that was killed has left answers behind, which would shift all of ours. */
static void drop_stale_answers(struct ch341a *self)
{
    int length = 1;

    for (int i = 0; i < MAX_PACKETS && length; i++)
        if (libusb_bulk_transfer(self->handle, ENDPOINT_IN, self->in, PACKET, &length, STALE_MS) !=
            0)
            break;
}

static bool start(struct ch341a *self, const struct fg_programmer *programmer, uint32_t clock_hz,
                  struct fg_error *error)
{
    if (!fg_programmer_check_clock(clock_hz, CLOCK_HZ, clock_hz, error) ||
        !open_device(self, &programmer->usb, error) ||
        !fg_usb_slots_open(self->slots, FG_COUNT(self->slots), self->context, error))
        return false;
    drop_stale_answers(self);
    return ch341a_check(&self->wired.bus, error) && release_pins(self, error);
}

static struct fg_wired_bus *open_ch341a(const struct fg_programmer *programmer, uint32_t clock_hz,
                                        struct fg_error *error)
{
    struct ch341a *self = calloc(1, sizeof(*self));

    if (!self) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    self->wired.bus = (struct fg_bus){ch341a_transfer,       NULL,
                                      ch341a_let_go,         ch341a_check,
                                      .close = ch341a_close, .clock_hz = CLOCK_HZ,
                                      .real_hz = CLOCK_HZ,   .splits_messages = true};
    if (start(self, programmer, clock_hz, error))
        return &self->wired;
    ch341a_close(&self->wired.bus);
    return NULL;
}

const struct fg_programmer_kind fg_programmer_ch341a = {
    "ch341a_spi", " serial usbpath ", .usb = {0x1A86, 0x5512}, .open = open_ch341a};
