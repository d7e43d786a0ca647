/* FTDI's FT232H, FT2232H and FT4232H, through the commands of their MPSSE (AN_108). */
#include "bus/usb_slot.h"

#include <ctype.h>
#include <ftdi.h>
#include <strings.h>

enum {
    WRITE_BYTES = 0x11, /* on the falling edge, highest bit first */
    READ_BYTES = 0x20,  /* on the rising edge */
    SET_LOW_PINS = 0x80,
    READ_LOW_PINS = 0x81,
    NO_LOOPBACK = 0x85,
    SET_DIVISOR = 0x86,
    SEND_NOW = 0x87,
    NO_PRESCALER = 0x8A,
};
enum { PIN_CLOCK = 1 << 0, PIN_OUT = 1 << 1, PIN_SELECT = 1 << 3, PIN_GPIOL0 = 1 << 4 };

#define BASE_HZ (60 * FG_MHZ)
#define MAX_DIVISOR 131072u
#define TIMEOUT_MS 3000
#define LATENCY_MS 2
/* The FT232H's, in each direction, and the smallest. A chip whose answers fill it stops reading. */
#define FIFO 1024
#define MAX_DUE 64
/* Writes that are under way at one time: a page, and its poll. */
#define WRITES 2
/* ftdi_usb_open_dev's code for an interface that is taken. */
#define CANNOT_CLAIM (-5)
/* All that one operation adds beside its data. */
#define OP_ROOM (FG_OP_MAX_HEADER + 24)

static const struct {
    const char *type;
    const char *name;
    uint16_t product;
    uint8_t channels; /* with an MPSSE */
} chips[] = {{"232H", "FT232H", 0x6014, 1},
             {"2232H", "FT2232H", 0x6010, 2},
             {"4232H", "FT4232H", 0x6011, 2}};

struct ft2232 {
    struct fg_wired_bus wired;
    struct ftdi_context *ftdi;
    struct fg_usb_label label;
    struct fg_error failure; /* after which it is out of step */
    uint8_t select_pins;
    uint8_t output_pins;
    uint8_t idle_levels;
    bool are_pins_on;
    uint32_t divisor;

    struct fg_usb_slot writes[WRITES];
    uint8_t written[WRITES][FIFO + 2];
    size_t write_count;    /* since they were last waited for */
    uint8_t out[FIFO + 2]; /* with room for the two commands that end a batch */
    size_t out_length;
    size_t sent_ahead; /* since the last answer was read */
    struct {
        uint8_t *bytes;
        uint32_t length;
    } due[MAX_DUE];
    size_t due_count;
    uint32_t due_bytes;
    bool ends_in_read;
    uint64_t wire_ns; /* of all that is on its way */
};

static void add(struct ft2232 *self, const uint8_t *bytes, size_t length)
{
    memcpy(self->out + self->out_length, bytes, length);
    self->out_length += length;
}

#define ADD(self, ...)                                                                             \
    add(self, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static void add_counted(struct ft2232 *self, uint8_t command, uint32_t count)
{
    ADD(self, command, (uint8_t)(count - 1), (uint8_t)((count - 1) >> 8));
}

static void expect(struct ft2232 *self, uint8_t *bytes, uint32_t length)
{
    self->due[self->due_count].bytes = bytes;
    self->due[self->due_count++].length = length;
    self->due_bytes += length;
}

static bool check(struct ft2232 *self, int result)
{
    return result == 0 || fg_usb_fail(result, &self->label, &self->failure);
}

static bool finish_writes(struct ft2232 *self)
{
    const size_t count = self->write_count;

    self->write_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!check(self, fg_usb_slot_finish(&self->writes[i])))
            return false;
    return true;
}

/* It goes past libftdi1, whose write would cost a round trip of its own. */
static bool flush(struct ft2232 *self)
{
    const size_t length = self->out_length;
    size_t slot;

    if (self->write_count == WRITES && !finish_writes(self))
        return false;
    slot = self->write_count++;
    memcpy(self->written[slot], self->out, length);
    self->out_length = 0;
    self->sent_ahead += length;
    /* libftdi1 names its endpoints as the chip sees them. */
    return check(self, fg_usb_slot_submit(&self->writes[slot], self->ftdi->usb_dev,
                                          (uint8_t)self->ftdi->in_ep, self->written[slot], length,
                                          TIMEOUT_MS + (unsigned)(self->wire_ns / FG_NS_PER_MS)));
}

/* The chip sends its status every few milliseconds, so a read with no data comes back at once. */
static bool take(struct ft2232 *self, uint8_t *bytes, uint32_t length, uint64_t deadline_ns)
{
    for (uint32_t done = 0; done < length;) {
        const bool is_late = fg_clock_now_ns(fg_real_clock()) > deadline_ns;
        const int count = ftdi_read_data(self->ftdi, bytes + done, (int)(length - done));

        if (count < 0 || (!count && is_late))
            return fg_usb_fail(count ? count : LIBUSB_ERROR_TIMEOUT, &self->label, &self->failure);
        done += (uint32_t)count;
        /* Silence may come of a write that has failed. */
        if (!count && !finish_writes(self))
            return false;
    }
    return true;
}

/* A last operation that reads nothing is followed by a read of the pins, which shows its end. */
static bool collect(struct ft2232 *self)
{
    uint64_t deadline_ns;
    uint8_t pins;
    bool ok;

    if (!self->ends_in_read) {
        ADD(self, READ_LOW_PINS);
        expect(self, &pins, 1);
    }
    ADD(self, SEND_NOW);
    ok = flush(self);
    deadline_ns = fg_clock_now_ns(fg_real_clock()) + TIMEOUT_MS * FG_NS_PER_MS + self->wire_ns;
    for (size_t i = 0; ok && i < self->due_count; i++)
        ok = take(self, self->due[i].bytes, self->due[i].length, deadline_ns);
    ok = ok && finish_writes(self);
    self->due_count = self->due_bytes = self->sent_ahead = self->wire_ns = 0;
    self->ends_in_read = false;
    return ok && (!self->ftdi->readbuffer_remaining ||
                  fg_fail(&self->failure, FG_BUS_ERROR,
                          "%s sent more than it was asked for: check its cable", self->label.text));
}

/* The clock is 60 MHz by an even number. */
static uint32_t divisor_for(uint32_t clock_hz)
{
    const uint32_t half = (BASE_HZ / 2 - 1) / clock_hz + 1;

    /* A clock that was given from a divisor has been rounded down. */
    return FG_MIN(half > 1 && BASE_HZ / 2 / (half - 1) == clock_hz ? 2 * (half - 1) : 2 * half,
                  MAX_DIVISOR);
}

/* Commands that wait behind answers must fit the FIFO, or the write would wait for the read. */
static bool make_room(struct ft2232 *self, size_t length)
{
    if (self->due_count + 2 > MAX_DUE ||
        (self->due_bytes > FIFO / 2 && self->sent_ahead + self->out_length + length > FIFO))
        return collect(self);
    return self->out_length + length <= FIFO || flush(self);
}

static bool add_op(struct ft2232 *self, const struct fg_op *op, uint32_t clock_hz)
{
    const uint32_t divisor = divisor_for(fg_op_clock_hz(op, clock_hz));
    const uint32_t data = op->tx ? op->length : 0;
    uint8_t header[FG_OP_MAX_HEADER];
    const uint32_t header_length = (uint32_t)fg_op_header(op, header);

    if (!make_room(self, OP_ROOM + data))
        return false;
    if (divisor != self->divisor)
        add_counted(self, SET_DIVISOR, divisor / 2);
    self->divisor = divisor;
    self->wired.bus.real_hz = BASE_HZ / divisor;
    self->wire_ns += UINT64_C(8) * (header_length + op->length) * FG_NS_PER_S / (BASE_HZ / divisor);
    /* Also the first half of the time that the chip select must stay high. */
    ADD(self, SET_LOW_PINS, self->idle_levels, self->output_pins);
    ADD(self, SET_LOW_PINS, self->idle_levels & ~self->select_pins, self->output_pins);
    self->are_pins_on = true;
    add_counted(self, WRITE_BYTES, header_length + data);
    add(self, header, header_length);
    if (data)
        add(self, op->tx, data);
    self->ends_in_read = op->rx && op->length;
    if (self->ends_in_read) {
        add_counted(self, READ_BYTES, op->length);
        expect(self, op->rx, op->length);
    }
    ADD(self, SET_LOW_PINS, self->idle_levels, self->output_pins);
    return true;
}

static bool add_all(struct ft2232 *self, const struct fg_op *ops, size_t count, uint32_t clock_hz)
{
    bool ok = !self->failure.reason;

    for (size_t i = 0; ok && i < count; i++)
        ok = add_op(self, &ops[i], clock_hz);
    return ok;
}

static bool report(const struct ft2232 *self, bool ok, struct fg_error *error)
{
    if (!ok)
        *error = self->failure;
    return ok;
}

static bool ft2232_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                            uint32_t clock_hz, struct fg_error *error)
{
    struct ft2232 *self = (struct ft2232 *)bus;

    return report(self, add_all(self, ops, count, clock_hz) && collect(self), error);
}

static bool ft2232_post(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                        uint32_t clock_hz, struct fg_error *error)
{
    struct ft2232 *self = (struct ft2232 *)bus;

    return report(self, add_all(self, ops, count, clock_hz) && flush(self), error);
}

static bool ft2232_check(struct fg_bus *bus, struct fg_error *error)
{
    return ft2232_transfer(bus, NULL, 0, 0, error);
}

static bool ft2232_let_go(struct fg_bus *bus, struct fg_error *error)
{
    struct ft2232 *self = (struct ft2232 *)bus;

    if (!self->are_pins_on)
        return true;
    if (self->failure.reason)
        return report(self, false, error);
    ADD(self, SET_LOW_PINS, self->idle_levels, 0);
    self->are_pins_on = self->ends_in_read = false;
    return report(self, collect(self), error);
}

/* Out of its MPSSE mode the chip would be a UART, and drive the clock pin. */
static void ft2232_close(struct fg_bus *bus)
{
    struct ft2232 *self = (struct ft2232 *)bus;
    struct fg_error ignored;

    ft2232_let_go(bus, &ignored);
    fg_wired_bus_release(&self->wired);
    if (!fg_usb_slots_close(self->writes, WRITES))
        return;
    if (self->ftdi) {
        ftdi_usb_close(self->ftdi);
        ftdi_free(self->ftdi);
    }
    explicit_bzero(self, sizeof(*self));
    free(self);
}

static size_t chip_of(const struct fg_programmer *programmer)
{
    size_t i = 0;

    while (chips[i].product != programmer->usb.product)
        i++;
    return i;
}

/* libftdi1 has one code for every failure to open, so libusb is asked first. */
static bool open_device(struct ft2232 *self, const struct fg_programmer *programmer,
                        struct fg_error *error)
{
    const char *name = chips[chip_of(programmer)].name;
    libusb_device *device = fg_usb_find(self->ftdi->usb_ctx, &programmer->usb, name, error);
    libusb_device_handle *handle;
    int result;

    if (!device)
        return false;
    self->label = fg_usb_label(device, name);
    result = libusb_open(device, &handle);
    if (result == 0) {
        libusb_close(handle);
        ftdi_set_interface(self->ftdi, INTERFACE_A + programmer->channel);
        result = ftdi_usb_open_dev(self->ftdi, device);
        if (result != 0)
            result = result == CANNOT_CLAIM ? LIBUSB_ERROR_BUSY : LIBUSB_ERROR_IO;
    }
    libusb_unref_device(device);
    return result == 0 || fg_usb_fail(result, &self->label, error);
}

static bool start_mpsse(struct ft2232 *self, struct fg_error *error)
{
    struct ftdi_context *ftdi = self->ftdi;

    ftdi->usb_read_timeout = ftdi->usb_write_timeout = TIMEOUT_MS;
    if (ftdi_set_latency_timer(ftdi, LATENCY_MS) < 0 ||
        ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) < 0 ||
        ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE) < 0 || ftdi_tcioflush(ftdi) < 0)
        return fg_usb_fail(LIBUSB_ERROR_IO, &self->label, error);
    ADD(self, NO_PRESCALER, NO_LOOPBACK, SET_LOW_PINS, self->idle_levels, 0);
    return report(self, collect(self), error);
}

static struct fg_wired_bus *open_ft2232(const struct fg_programmer *programmer, uint32_t clock_hz,
                                        struct fg_error *error)
{
    struct ft2232 *self = calloc(1, sizeof(*self));
    const uint32_t real_hz = BASE_HZ / divisor_for(clock_hz);

    if (!self) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    self->wired.bus = (struct fg_bus){ft2232_transfer, ft2232_post,           ft2232_let_go,
                                      ft2232_check,    .close = ft2232_close, .clock_hz = real_hz};
    self->select_pins = PIN_SELECT | programmer->select_pins;
    self->output_pins = PIN_CLOCK | PIN_OUT | self->select_pins | programmer->output_pins;
    self->idle_levels = self->select_pins | programmer->high_pins;
    self->ftdi = ftdi_new();
    if (!self->ftdi)
        fg_error_set(error, FG_SOCKET_OFFLINE, "libusb cannot start: this machine shows no USB");
    else if (fg_programmer_check_clock(clock_hz, real_hz, clock_hz, error) &&
             open_device(self, programmer, error) &&
             fg_usb_slots_open(self->writes, WRITES, self->ftdi->usb_ctx, error) &&
             start_mpsse(self, error))
        return &self->wired;
    ft2232_close(&self->wired.bus);
    return NULL;
}

static bool set_type(struct fg_programmer *programmer, const char *value, struct fg_error *error)
{
    for (size_t i = 0; i < FG_COUNT(chips); i++) {
        programmer->usb.product = chips[i].product;
        if (strcasecmp(chips[i].type, value) == 0)
            return true;
    }
    return fg_fail(error, FG_INVALID_ARGUMENT, "\"%.40s\" is not 232H, 2232H or 4232H", value);
}

/* `use` is C for a chip select, or H or L for a level. */
static bool set_pin(struct fg_programmer *programmer, uint32_t number, const char *use,
                    struct fg_error *error)
{
    const uint8_t pin = (uint8_t)(PIN_GPIOL0 << number);
    const int letter = use[1] ? 0 : toupper((unsigned char)use[0]);

    if (letter != 'C' && letter != 'H' && letter != 'L')
        return fg_fail(error, FG_INVALID_ARGUMENT, "\"%.40s\" is not C, H or L", use);
    if (pin & (programmer->select_pins | programmer->output_pins))
        return fg_fail(error, FG_INVALID_ARGUMENT, "GPIOL%" PRIu32 " is named twice", number);
    *(letter == 'C' ? &programmer->select_pins : &programmer->output_pins) |= pin;
    programmer->high_pins |= letter == 'H' ? pin : 0;
    return true;
}

static bool set(struct fg_programmer *programmer, const char *key, const char *value,
                struct fg_error *error)
{
    uint32_t number;

    if (strcmp(key, "type") == 0)
        return set_type(programmer, value, error);
    if (strcmp(key, "port") == 0) {
        programmer->channel = (uint8_t)(toupper((unsigned char)value[0]) - 'A');
        return (!value[1] && programmer->channel < 2) ||
               fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%.40s\" is not A or B, the ports that have SPI", value);
    }
    if (strcmp(key, "csgpiol") == 0)
        return fg_programmer_number(value, 0, 3, &number, error) &&
               set_pin(programmer, number, "C", error);
    if (strcmp(key, "divisor") != 0)
        return set_pin(programmer, (uint32_t)(key[strlen("gpiol")] - '0'), value, error);
    if (!fg_programmer_number(value, 2, MAX_DIVISOR, &number, error))
        return false;
    programmer->clock_hz = BASE_HZ / number;
    return number % 2 == 0 || fg_fail(error, FG_INVALID_ARGUMENT, "it must be even");
}

static bool finish(struct fg_programmer *programmer, struct fg_error *error)
{
    return programmer->channel < chips[chip_of(programmer)].channels ||
           fg_fail(error, FG_INVALID_ARGUMENT, "the FT232H has only port A");
}

/* With no type it is an FT4232H, as in flashrom. */
const struct fg_programmer_kind fg_programmer_ft2232 = {
    "ft2232_spi",
    " type port serial usbpath divisor csgpiol gpiol0 gpiol1 gpiol2 gpiol3 ",
    .usb = {0x0403, 0x6011},
    set,
    finish,
    open_ft2232};
