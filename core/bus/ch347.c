/*
 * WCH's CH347T, in its mode 1, and CH347F. A command is a USB transfer of its own: a code, a length
 * of two bytes, and so many more. Its answers have that form too. It cannot let go of its pins.
 */
#include "bus/usb_link.h"

enum { CONFIGURE = 0xC0, SET_SELECT = 0xC1, READ = 0xC3, WRITE = 0xC4 };
enum { SELECT_CHANGES = 0x80, SELECT_HIGH = 0x40 };
enum { ENDPOINT_OUT = 0x06, ENDPOINT_IN = 0x86 };

#define FASTEST_HZ (60 * FG_MHZ)
#define MOST_HALVINGS 7
#define HEADER 3
#define PACKET 512
#define LONGEST_PAYLOAD 507
/* No command is sent while an answer is owed, so at most these are under way. */
#define COMMAND_SLOTS 3
/* Enough for the longest read, so that no packet of it waits for the host. */
#define ANSWER_SLOTS (FG_OP_MAX_RX / LONGEST_PAYLOAD + 1)

struct ch347 {
    struct fg_wired_bus wired;
    struct fg_usb_link link;
    size_t commands; /* so far */
    uint8_t out[COMMAND_SLOTS][HEADER + FG_OP_MAX_HEADER + FG_OP_MAX_TX];
    uint8_t in[ANSWER_SLOTS][PACKET];
};

static bool send_command(struct ch347 *self, uint8_t code, const uint8_t *payload, size_t length)
{
    const size_t slot = self->commands++ % COMMAND_SLOTS;
    uint8_t *packet = self->out[slot];

    if (!fg_usb_link_finish(&self->link, slot))
        return false;
    packet[0] = code;
    packet[1] = (uint8_t)length;
    packet[2] = (uint8_t)(length >> 8);
    memcpy(packet + HEADER, payload, length);
    return fg_usb_link_submit(&self->link, slot, ENDPOINT_OUT, packet, HEADER + length);
}

static bool finish_commands(struct ch347 *self)
{
    bool ok = true;

    for (size_t slot = 0; ok && slot < COMMAND_SLOTS; slot++)
        ok = fg_usb_link_finish(&self->link, slot);
    return ok;
}

/* Copies the payload of the packet in that slot, which may have up to `*left` bytes. */
static bool take_packet(struct ch347 *self, size_t slot, uint8_t code, uint8_t **bytes,
                        size_t *left)
{
    const uint8_t *packet = self->in[slot];
    size_t received;
    size_t length;

    if (!fg_usb_link_finish_read(&self->link, COMMAND_SLOTS + slot, &received))
        return false;
    length = packet[1] | (size_t)packet[2] << 8;
    if (packet[0] != code || !length || length > *left || received != HEADER + length)
        return fg_fail(&self->link.failure, FG_BUS_ERROR,
                       "%s answers out of turn: check its cable, and plug it in again",
                       self->link.label.text);
    *bytes = mempcpy(*bytes, packet + HEADER, length);
    *left -= length;
    return true;
}

/* Each round asks for no more packets than are sure to come. */
static bool take_answer(struct ch347 *self, uint8_t code, uint8_t *bytes, size_t left)
{
    bool ok = true;

    while (ok && left) {
        const size_t count = FG_MIN((left - 1) / (PACKET - HEADER) + 1, ANSWER_SLOTS);

        for (size_t i = 0; ok && i < count; i++)
            ok = fg_usb_link_submit(&self->link, COMMAND_SLOTS + i, ENDPOINT_IN, self->in[i],
                                    PACKET);
        ok = ok && finish_commands(self);
        for (size_t i = 0; ok && i < count; i++)
            ok = take_packet(self, i, code, &bytes, &left);
    }
    return ok;
}

/* The answer has one byte, of which no source tells the meaning. */
static bool run_command(struct ch347 *self, uint8_t code, const uint8_t *payload, size_t length)
{
    return send_command(self, code, payload, length) && take_answer(self, code, &(uint8_t){0}, 1);
}

/* Five bytes stand for each of its two chip selects. */
static bool select_chip(struct ch347 *self, bool is_selected)
{
    const uint8_t selects[10] = {SELECT_CHANGES | (is_selected ? 0 : SELECT_HIGH)};

    return send_command(self, SET_SELECT, selects, sizeof(selects));
}

static unsigned halvings_for(uint32_t clock_hz)
{
    unsigned halvings = 0;

    while (halvings < MOST_HALVINGS && FASTEST_HZ >> halvings > clock_hz)
        halvings++;
    return halvings;
}

/* The settings are words with their low byte first. Those left at 0 give mode 0, high bit first. */
static bool set_clock(struct ch347 *self, uint32_t clock_hz)
{
    enum { ROLE = 2, SELECT_SOURCE = 10, PRESCALER = 12, CRC_POLYNOMIAL = 16, SIZE = 26 };
    enum { MASTER = 0x0104, BY_COMMAND = 0x0200 };
    const unsigned halvings = halvings_for(clock_hz);
    const uint8_t settings[SIZE] = {
        [ROLE] = MASTER & 0xFF,
        [ROLE + 1] = MASTER >> 8,
        [SELECT_SOURCE + 1] = BY_COMMAND >> 8,
        [PRESCALER] = (uint8_t)(halvings << 3),
        [CRC_POLYNOMIAL] = 7,
    };

    if (self->wired.bus.real_hz == FASTEST_HZ >> halvings)
        return true;
    self->wired.bus.real_hz = FASTEST_HZ >> halvings;
    return run_command(self, CONFIGURE, settings, sizeof(settings));
}

static bool run_op(struct ch347 *self, const struct fg_op *op, uint32_t clock_hz)
{
    const uint8_t count[4] = {(uint8_t)op->length, (uint8_t)(op->length >> 8)};
    uint8_t bytes[FG_OP_MAX_HEADER + FG_OP_MAX_TX];
    const size_t header = fg_op_header(op, bytes);

    if (op->tx)
        memcpy(bytes + header, op->tx, op->length);
    return set_clock(self, fg_op_clock_hz(op, clock_hz)) && select_chip(self, true) &&
           run_command(self, WRITE, bytes, header + (op->tx ? op->length : 0)) &&
           (!op->rx || !op->length ||
            (send_command(self, READ, count, sizeof(count)) &&
             take_answer(self, READ, op->rx, op->length))) &&
           select_chip(self, false);
}

static bool ch347_post(struct fg_bus *bus, const struct fg_op *ops, size_t count, uint32_t clock_hz,
                       struct fg_error *error)
{
    struct ch347 *self = (struct ch347 *)bus;

    for (size_t i = 0; i < count && run_op(self, &ops[i], clock_hz); i++)
        continue;
    return fg_usb_link_report(&self->link, error);
}

/* A command that reads nothing acts only when its chip select rises. */
static bool ch347_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                           uint32_t clock_hz, struct fg_error *error)
{
    struct ch347 *self = (struct ch347 *)bus;

    return ch347_post(bus, ops, count, clock_hz, error) &&
           (!count || ops[count - 1].rx || finish_commands(self) ||
            fg_usb_link_report(&self->link, error));
}

static bool ch347_check(struct fg_bus *bus, struct fg_error *error)
{
    struct ch347 *self = (struct ch347 *)bus;

    return (select_chip(self, false) && finish_commands(self)) ||
           fg_usb_link_report(&self->link, error);
}

static void ch347_close(struct fg_bus *bus)
{
    struct ch347 *self = (struct ch347 *)bus;

    if (self->commands)
        finish_commands(self);
    fg_wired_bus_release(&self->wired);
    if (!fg_usb_link_close(&self->link))
        return;
    explicit_bzero(self, sizeof(*self));
    free(self);
}

static struct fg_wired_bus *open_ch347(const struct fg_programmer *programmer,
                                       const struct fg_programmer_config *config,
                                       struct fg_error *error)
{
    static const struct fg_usb_model model = {"CH347", .interface = 2, .twin_interface = 4,
                                              ENDPOINT_IN, PACKET};
    const uint32_t real_hz = FASTEST_HZ >> halvings_for(config->clock_hz);
    struct ch347 *self = calloc(1, sizeof(*self));

    if (!self) {
        (void)fg_fail_memory(error);
        return NULL;
    }
    self->wired.bus = (struct fg_bus){
        .transfer = ch347_transfer,
        .post = ch347_post,
        .check = ch347_check,
        .close = ch347_close,
        .clock_hz = real_hz,
        .splits_messages = true,
        .is_stepwise = true,
    };
    if (fg_programmer_check_clock(config->clock_hz, real_hz, config->clock_hz, error) &&
        fg_usb_link_open(&self->link, &programmer->usb, &model, error) &&
        (set_clock(self, real_hz) || fg_usb_link_report(&self->link, error)) &&
        ch347_check(&self->wired.bus, error))
        return &self->wired;
    ch347_close(&self->wired.bus);
    return NULL;
}

static bool set(struct fg_programmer *programmer, FG_UNUSED const char *key, const char *value,
                struct fg_error *error)
{
    return fg_programmer_set_speed(programmer, value, error) &&
           (programmer->clock_hz >= FASTEST_HZ >> MOST_HALVINGS ||
            fg_fail(error, FG_INVALID_ARGUMENT, "it goes from 468.75K to 60M, by halves"));
}

const struct fg_programmer_kind fg_programmer_ch347 = {
    "ch347_spi", " serial usbpath spispeed ", .usb = {0x1A86, 0x55DB, .twin_product = 0x55DE}, set,
    .open = open_ch347};
