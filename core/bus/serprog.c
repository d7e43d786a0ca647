#include "bus/serprog.h"

#include "bus/serprog_codes.h"
#include "bus/serprog_link.h"

#define OPERATION_HEADER 7
#define DEFAULT_BUFFER 16
#define NO_LIMIT (1u << 24)
/* An ID, a status or a 16-byte factory ID cannot be read in pieces, nor a command be cut shorter.
 */
#define LEAST_LIMIT 16
/* Some programmers power the chip together with their pins. */
#define PINS_ON_US 1500
#define KNOWN_CLOCKS 8
#define USB_PACKET 64

struct clock {
    uint32_t wanted_hz;
    uint32_t real_hz;
};

struct serprog {
    struct fg_wired_bus wired;
    struct fg_serprog_link link;
    uint8_t commands[32];
    uint32_t max_read;
    bool are_pins_on;
    uint8_t select;
    uint32_t ceiling_hz; /* the socket's, as it was asked for */
    uint32_t wanted_hz;  /* the last that it was asked for */
    struct clock clocks[KNOWN_CLOCKS];
    size_t clocks_asked;
    uint8_t clock_answer[4];
    uint32_t expected_hz; /* in that answer, while it is due */
};

static bool has(const struct serprog *self, uint8_t command)
{
    return self->commands[command / 8] >> command % 8 & 1;
}

static void put_number(uint8_t *bytes, size_t size, uint32_t number)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(number >> 8 * i);
}

static uint32_t number_of(const uint8_t bytes[4])
{
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static bool queue(struct serprog *self, uint8_t code, size_t size, uint32_t parameter,
                  struct fg_serprog_answer answer, struct fg_error *error)
{
    uint8_t command[5] = {code};

    put_number(command + 1, size, parameter);
    return fg_serprog_queue(&self->link, command, 1 + (uint32_t)size, answer, error);
}

/* Leaves `number` as it is if the device lacks the command, or refuses it. */
static bool query(struct serprog *self, uint8_t code, uint32_t size, uint32_t *number,
                  struct fg_error *error)
{
    uint8_t bytes[4] = {0};
    bool is_refused = true;

    if (has(self, code) &&
        !(queue(self, code, 0, 0,
                (struct fg_serprog_answer){bytes, size, .is_refused = &is_refused}, error) &&
          fg_serprog_collect(&self->link, error)))
        return false;
    if (!is_refused)
        *number = number_of(bytes);
    return true;
}

static bool set_byte(struct serprog *self, uint8_t code, uint8_t value, struct fg_error *error)
{
    return !has(self, code) || (queue(self, code, 1, value, (struct fg_serprog_answer){0}, error) &&
                                fg_serprog_collect(&self->link, error));
}

static bool collect(struct serprog *self, struct fg_error *error)
{
    const uint32_t expected_hz = self->expected_hz;

    self->expected_hz = 0;
    return fg_serprog_collect(&self->link, error) &&
           (!expected_hz || number_of(self->clock_answer) == expected_hz ||
            fg_fail(error, FG_BUS_ERROR, "the programmer at %s set another clock than before",
                    self->link.stream->name));
}

/* Only the first time that a clock is asked for does the next command wait for the answer. */
static bool set_clock(struct serprog *self, uint32_t wanted_hz, struct fg_error *error)
{
    struct fg_bus *bus = &self->wired.bus;
    struct clock *known = self->clocks;

    /* A device that rounds its answer down would go lower still if it were asked for that. */
    if (wanted_hz == bus->clock_hz)
        wanted_hz = self->ceiling_hz;
    if (wanted_hz == self->wanted_hz || bus->is_clock_unknown)
        return true;
    while (known < self->clocks + KNOWN_CLOCKS && known->wanted_hz != wanted_hz)
        known++;
    self->wanted_hz = 0;
    self->expected_hz = known < self->clocks + KNOWN_CLOCKS ? known->real_hz : 0;
    if (!queue(self, SET_CLOCK, 4, wanted_hz, (struct fg_serprog_answer){self->clock_answer, 4},
               error))
        return false;
    if (!self->expected_hz) {
        if (!collect(self, error) ||
            !fg_programmer_check_clock(wanted_hz, number_of(self->clock_answer), bus->clock_hz,
                                       error))
            return false;
        if (!number_of(self->clock_answer))
            return fg_fail(error, FG_BUS_ERROR, "the programmer at %s gives its clock as 0",
                           self->link.stream->name);
        known = &self->clocks[self->clocks_asked++ % KNOWN_CLOCKS];
        *known = (struct clock){wanted_hz, number_of(self->clock_answer)};
    }
    self->wanted_hz = wanted_hz;
    bus->real_hz = known->real_hz;
    return true;
}

static bool serprog_take_clock(struct fg_bus *bus, struct fg_error *error)
{
    struct serprog *self = (struct serprog *)bus;

    if (!bus->is_clock_unknown || !has(self, SET_CLOCK))
        return true;
    bus->is_clock_unknown = false;
    if (!set_clock(self, self->ceiling_hz, error))
        return false;
    bus->clock_hz = bus->real_hz;
    return true;
}

static bool queue_whole(struct serprog *self, const struct fg_op *op, struct fg_error *error)
{
    const struct fg_bus *bus = &self->wired.bus;
    uint8_t command[OPERATION_HEADER + FG_OP_MAX_HEADER + FG_OP_MAX_TX] = {SPI_OPERATION};
    const uint32_t header = (uint32_t)fg_op_header(op, command + OPERATION_HEADER);
    const uint32_t sent = header + (op->tx ? op->length : 0);
    const uint32_t read = op->rx ? op->length : 0;
    const uint64_t work_ns = UINT64_C(8) * (sent + read) * FG_NS_PER_S / FG_MAX(bus->real_hz, 1000);

    if (sent > bus->max_tx || read > self->max_read)
        return fg_fail(error, FG_UNSUPPORTED,
                       "command %02Xh is too long for the programmer at %s, which writes %" PRIu32
                       " bytes at a time and reads %" PRIu32,
                       op->opcode, self->link.stream->name, bus->max_tx, self->max_read);
    put_number(command + 1, 3, sent);
    put_number(command + 4, 3, read);
    if (op->tx)
        memcpy(command + OPERATION_HEADER + header, op->tx, op->length);
    return fg_serprog_queue(&self->link, command, OPERATION_HEADER + sent,
                            (struct fg_serprog_answer){op->rx, read, .work_ns = work_ns}, error);
}

/*
 * Linux's cdc-acm reads two packets at a time. So it holds back an answer that ends with a full odd
 * one, with or without its ACK, unless the device follows it with an empty packet, and some do not.
 */
static uint32_t readable(const struct serprog *self, uint32_t length)
{
    const uint32_t rest = length % (2 * USB_PACKET);

    if (length >= self->max_read)
        return self->max_read;
    return rest == USB_PACKET || rest == USB_PACKET - 1 ? length - USB_PACKET / 2 : length;
}

/* Every read that has an address can go on from a later one. */
static bool queue_op(struct serprog *self, struct fg_op op, struct fg_error *error)
{
    while (op.rx && op.address_bytes >= 3 && op.length > readable(self, op.length)) {
        struct fg_op piece = op;

        piece.length = readable(self, op.length);
        if (!queue_whole(self, &piece, error))
            return false;
        op.address += piece.length;
        op.rx += piece.length;
        op.length -= piece.length;
    }
    return queue_whole(self, &op, error);
}

static bool queue_all(struct serprog *self, const struct fg_op *ops, size_t count,
                      uint32_t clock_hz, struct fg_error *error)
{
    struct fg_error later;
    bool ok = true;

    if (!self->are_pins_on && has(self, SET_PINS)) {
        self->are_pins_on = true;
        ok = set_byte(self, SET_PINS, true, error);
        fg_clock_sleep_us(fg_real_clock(), PINS_ON_US);
    }
    for (const struct fg_op *op = ops; ok && op < ops + count; op++)
        ok = set_clock(self, fg_op_clock_hz(op, clock_hz), error) && queue_op(self, *op, error);
    /* No answer may be left to land in a buffer that its caller has given up. */
    if (!ok)
        collect(self, &later);
    return ok;
}

static bool serprog_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                             uint32_t clock_hz, struct fg_error *error)
{
    struct serprog *self = (struct serprog *)bus;

    return queue_all(self, ops, count, clock_hz, error) && collect(self, error);
}

static bool serprog_post(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                         uint32_t clock_hz, struct fg_error *error)
{
    struct serprog *self = (struct serprog *)bus;

    return queue_all(self, ops, count, clock_hz, error) && fg_serprog_flush(&self->link, error);
}

static bool serprog_let_go(struct fg_bus *bus, struct fg_error *error)
{
    struct serprog *self = (struct serprog *)bus;

    if (self->are_pins_on && !set_byte(self, SET_PINS, false, error))
        return false;
    self->are_pins_on = false;
    return true;
}

static bool serprog_check(struct fg_bus *bus, struct fg_error *error)
{
    struct serprog *self = (struct serprog *)bus;

    return queue(self, NOP, 0, 0, (struct fg_serprog_answer){0}, error) && collect(self, error);
}

static void serprog_close(struct fg_bus *bus)
{
    struct serprog *self = (struct serprog *)bus;
    struct fg_error ignored;

    /* The next user may name no chip select, and then means the first. */
    if (self->select)
        set_byte(self, SET_SELECT, 0, &ignored);
    serprog_let_go(bus, &ignored);
    fg_wired_bus_release(&self->wired);
    self->link.stream->close(self->link.stream);
    explicit_bzero(self, sizeof(*self));
    free(self);
}

static bool refuse(const struct serprog *self, const char *why, struct fg_error *error)
{
    return fg_fail(error, FG_SOCKET_OFFLINE, "the programmer at %s %s", self->link.stream->name,
                   why);
}

static bool learn_commands(struct serprog *self, struct fg_error *error)
{
    uint32_t version = 0;
    uint32_t buses = BUS_SPI;

    self->commands[0] = 1 << QUERY_VERSION;
    if (!query(self, QUERY_VERSION, 2, &version, error))
        return false;
    if (version != 1)
        return refuse(self, "does not speak version 1 of serprog", error);
    if (!queue(self, QUERY_COMMANDS, 0, 0,
               (struct fg_serprog_answer){self->commands, sizeof(self->commands)}, error) ||
        !collect(self, error) || !query(self, QUERY_BUSES, 1, &buses, error))
        return false;
    return (has(self, SPI_OPERATION) && (buses & BUS_SPI)) || refuse(self, "has no SPI", error);
}

/* The lengths are those of SPI only once that is the only bus in use. */
static bool learn_limits(struct serprog *self, bool pipelines, struct fg_error *error)
{
    uint32_t *max_write = &self->wired.bus.max_tx;

    self->link.buffer = pipelines ? DEFAULT_BUFFER : 0;
    if (!set_byte(self, SET_BUS, BUS_SPI, error) ||
        (pipelines && !query(self, QUERY_BUFFER, 2, &self->link.buffer, error)) ||
        !query(self, QUERY_MAX_WRITE, 3, max_write, error) ||
        !query(self, QUERY_MAX_READ, 3, &self->max_read, error))
        return false;
    if (!*max_write)
        *max_write = NO_LIMIT;
    if (!self->max_read)
        self->max_read = NO_LIMIT;
    return FG_MIN(*max_write, self->max_read) >= LEAST_LIMIT ||
           refuse(self, "moves fewer than 16 bytes at a time, which is too few", error);
}

static bool choose_select(struct serprog *self, const struct fg_programmer *programmer,
                          struct fg_error *error)
{
    bool is_refused = true;

    if (!programmer->has_select)
        return true;
    if (has(self, SET_SELECT) &&
        !(queue(self, SET_SELECT, 1, programmer->select,
                (struct fg_serprog_answer){.is_refused = &is_refused}, error) &&
          collect(self, error)))
        return refuse(self,
                      "does not answer a choice of cs: leave cs out of the line, and use its first "
                      "chip select, or update its firmware",
                      error);
    self->select = is_refused ? 0 : programmer->select;
    return !is_refused || !programmer->select ||
           refuse(self, "has no such cs: they count from 0", error);
}

/* The pins are turned off last, since a clock that is set may turn them on. */
struct fg_wired_bus *fg_serprog_open(struct fg_stream *stream,
                                     const struct fg_programmer *programmer,
                                     const struct fg_programmer_config *config,
                                     struct fg_error *error)
{
    struct serprog *self = calloc(1, sizeof(*self));
    struct fg_bus *bus = (struct fg_bus *)self;

    if (!self) {
        stream->close(stream);
        (void)fg_fail_memory(error);
        return NULL;
    }
    *bus = (struct fg_bus){
        .transfer = serprog_transfer,
        .post = serprog_post,
        .let_go = serprog_let_go,
        .check = serprog_check,
        .close = serprog_close,
        .take_clock = serprog_take_clock,
        .clock_hz = config->clock_hz,
        .real_hz = config->clock_hz,
        .splits_messages = true,
        .is_stepwise = !programmer->pipelines,
        .is_clock_unknown = true,
    };
    self->ceiling_hz = config->clock_hz;
    self->link.stream = stream;
    if (fg_serprog_synchronize(&self->link, error) && learn_commands(self, error) &&
        learn_limits(self, programmer->pipelines, error) &&
        (!config->is_clock_given || serprog_take_clock(bus, error)) &&
        choose_select(self, programmer, error) && set_byte(self, SET_PINS, false, error))
        return &self->wired;
    serprog_close(bus);
    return NULL;
}

static struct fg_wired_bus *open_line(const struct fg_programmer *programmer,
                                      const struct fg_programmer_config *config,
                                      struct fg_error *error)
{
    struct fg_stream *stream = *programmer->dev
                                   ? fg_stream_open_tty(programmer->dev, programmer->baud, error)
                                   : fg_stream_open_tcp(programmer->host, programmer->port, error);

    return stream ? fg_serprog_open(stream, programmer, config, error) : NULL;
}

/* A name under /dev/serial/by-path has colons of its own, but never only digits after the last. */
static bool set_dev(struct fg_programmer *programmer, const char *value, struct fg_error *error)
{
    char *colon;

    if (!fg_programmer_copy(programmer->dev, sizeof(programmer->dev), value, error))
        return false;
    colon = strrchr(programmer->dev, ':');
    if (!colon || colon[1 + strspn(colon + 1, "0123456789")])
        return true;
    *colon = '\0';
    return !colon[1] ||
           fg_programmer_number(colon + 1, 9600, UINT32_MAX, &programmer->baud, error) ||
           fg_fail_in(error, "the baud rate");
}

static bool set_ip(struct fg_programmer *programmer, const char *value, struct fg_error *error)
{
    const char *colon = strrchr(value, ':');
    const int brackets = colon && value[0] == '[' && colon[-1] == ']';
    uint32_t port;

    if (!colon || colon - value <= 2 * brackets || colon - value >= (int)sizeof(programmer->host))
        return fg_fail(error, FG_INVALID_ARGUMENT, "\"%.60s\" is not HOST:PORT", value);
    if (!fg_programmer_number(colon + 1, 1, UINT16_MAX, &port, error))
        return fg_fail_in(error, "the port");
    snprintf(programmer->host, sizeof(programmer->host), "%.*s",
             (int)(colon - value) - 2 * brackets, value + brackets);
    snprintf(programmer->port, sizeof(programmer->port), "%" PRIu32, port);
    return true;
}

static bool set(struct fg_programmer *programmer, const char *key, const char *value,
                struct fg_error *error)
{
    uint32_t select;

    if (strcmp(key, "dev") == 0)
        return set_dev(programmer, value, error);
    if (strcmp(key, "ip") == 0)
        return set_ip(programmer, value, error);
    if (strcmp(key, "spispeed") == 0)
        return fg_programmer_set_speed(programmer, value, error);
    if (!fg_programmer_number(value, 0, UINT8_MAX, &select, error))
        return false;
    programmer->has_select = true;
    programmer->select = (uint8_t)select;
    return true;
}

static bool finish(struct fg_programmer *programmer, struct fg_error *error)
{
    return !*programmer->dev != !*programmer->host ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "it needs either dev=/dev/ttyACM0[:BAUD] or ip=HOST:PORT");
}

const struct fg_programmer_kind fg_programmer_serprog = {"serprog", " dev ip spispeed cs pipeline ",
                                                         .set = set, finish, open_line};
