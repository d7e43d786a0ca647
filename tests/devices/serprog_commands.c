#include "serprog_commands.h"

#define ACK 0x06
#define NAK 0x15
#define BUS_SPI 0x08
#define SPIOP_HEADER 7

enum opcode {
    NOP = 0x00,
    Q_IFACE = 0x01,
    Q_CMDMAP = 0x02,
    Q_PGMNAME = 0x03,
    Q_SERBUF = 0x04,
    Q_BUSTYPE = 0x05,
    Q_WRNMAXLEN = 0x08,
    SYNCNOP = 0x10,
    Q_RDNMAXLEN = 0x11,
    S_BUSTYPE = 0x12,
    O_SPIOP = 0x13,
    S_SPI_FREQ = 0x14,
    S_PIN_STATE = 0x15,
    S_SPI_CS = 0x16,
};

/* With the opcode. 0 is a command that the device does not have. */
static const uint8_t command_lengths[32] = {
    [NOP] = 1,         [Q_IFACE] = 1,   [Q_CMDMAP] = 1,           [Q_PGMNAME] = 1,
    [Q_SERBUF] = 1,    [Q_BUSTYPE] = 1, [Q_WRNMAXLEN] = 1,        [SYNCNOP] = 1,
    [Q_RDNMAXLEN] = 1, [S_BUSTYPE] = 2, [O_SPIOP] = SPIOP_HEADER, [S_SPI_FREQ] = 5,
    [S_PIN_STATE] = 2, [S_SPI_CS] = 2,
};

static bool has_command(const struct serprog *serprog, unsigned opcode)
{
    return opcode < FG_COUNT(command_lengths) && command_lengths[opcode] &&
           !(serprog->settings->lacks >> opcode & 1);
}

static uint32_t number_at(const uint8_t *bytes, size_t length)
{
    uint32_t number = 0;

    while (length--)
        number = number << 8 | bytes[length];
    return number;
}

/* The rest is zeros. */
static struct serprog_answer make_answer(uint8_t first, size_t rest)
{
    struct serprog_answer answer = {calloc(rest + 2, 1), rest + 1};

    if (!answer.bytes)
        abort();
    answer.bytes[0] = first;
    return answer;
}

static struct serprog_answer answer_number(uint64_t number, size_t length)
{
    const struct serprog_answer answer = make_answer(ACK, length);

    for (size_t i = 0; i < length; i++, number >>= 8)
        answer.bytes[1 + i] = (uint8_t)number;
    return answer;
}

static struct serprog_answer answer_map(const struct serprog *serprog)
{
    uint64_t map = 0;

    for (unsigned opcode = 0; opcode < FG_COUNT(command_lengths); opcode++)
        map |= (uint64_t)has_command(serprog, opcode) << opcode;
    return answer_number(map, 32);
}

static struct serprog_answer set_clock(struct serprog_settings *settings, int64_t asked_hz)
{
    const int64_t largest_divider = 4096;
    int64_t divider;

    if (!asked_hz) {
        record_violate(&settings->record, "S_SPI_FREQ of 0 Hz, which is reserved");
        return make_answer(NAK, 0);
    }
    if (settings->habits & CLOCK_TURNS_PINS_ON)
        settings->record.pins_on = true;
    divider = (settings->fastest_hz + asked_hz - 1) / asked_hz;
    settings->record.clock_hz = settings->fastest_hz / FG_MIN(divider, largest_divider);
    return answer_number((uint64_t)settings->record.clock_hz, 4);
}

static struct serprog_answer exchange(struct serprog *serprog, const uint8_t *sent, uint32_t slen,
                                      uint32_t rlen)
{
    const struct device_record *record = &serprog->settings->record;
    const uint32_t length = slen + rlen;
    const struct serprog_answer answer = make_answer(ACK, rlen);
    FG_AUTO_FREE uint8_t *mosi = calloc(2, (size_t)length + 1);
    struct fg_sim_frame frame = {.length = length, .single_length = length, .lanes = 1};

    if (!mosi)
        abort();
    frame.mosi = memcpy(mosi, sent, slen);
    frame.miso = memset(mosi + length, 0xFF, length);
    frame.clock_hz = (uint32_t)record->clock_hz;
    frame.start_ns = serprog->now_ns;
    frame.end_ns = serprog->now_ns += fg_wire_bytes_ns(length, 1, frame.clock_hz);
    if (record->pins_on && serprog->chip_select == record->chip_select)
        fg_sim_exchange(serprog->sim, &frame);
    memcpy(answer.bytes + 1, frame.miso + slen, rlen);
    return answer;
}

static struct serprog_answer operate(struct serprog *serprog, const uint8_t *command)
{
    struct serprog_settings *settings = serprog->settings;
    const uint32_t slen = number_at(command + 1, 3);
    const uint32_t rlen = number_at(command + 4, 3);
    const enum operation_fate fate = record_operation(&settings->record);

    serprog->is_unplugged = fate == OPERATION_UNPLUGS;
    if (fate == OPERATION_UNPLUGS || fate == OPERATION_MUTED)
        return (struct serprog_answer){0};
    if ((slen > settings->max_write && !(settings->habits & TAKES_LONGER_WRITES)) ||
        rlen > settings->max_read) {
        record_violate(&settings->record,
                       "O_SPIOP writes %" PRIu32 " and reads %" PRIu32
                       " bytes, but the limits are %" PRId64 " and %" PRId64,
                       slen, rlen, settings->max_write, settings->max_read);
        return make_answer(NAK, 0);
    }
    return fate == OPERATION_REFUSED ? make_answer(NAK, 0)
                                     : exchange(serprog, command + SPIOP_HEADER, slen, rlen);
}

static struct serprog_answer dispatch(struct serprog *serprog, const uint8_t *command)
{
    static const char name[] = "emulated";
    struct serprog_settings *settings = serprog->settings;
    struct serprog_answer answer;

    switch (command[0]) {
    case Q_IFACE:
        return answer_number(1, 2);
    case Q_CMDMAP:
        return answer_map(serprog);
    case Q_PGMNAME:
        answer = make_answer(ACK, 16);
        memcpy(answer.bytes + 1, name, sizeof(name));
        return answer;
    case Q_SERBUF:
        return answer_number((uint64_t)settings->serial_buffer, 2);
    case Q_BUSTYPE:
        return answer_number(BUS_SPI, 1);
    case Q_WRNMAXLEN:
        return answer_number((uint64_t)settings->max_write, 3);
    case Q_RDNMAXLEN:
        return answer_number((uint64_t)settings->max_read, 3);
    case SYNCNOP:
        answer = make_answer(NAK, 1);
        answer.bytes[1] = ACK;
        return answer;
    case S_BUSTYPE:
        return make_answer(command[1] & BUS_SPI ? ACK : NAK, 0);
    case O_SPIOP:
        return operate(serprog, command);
    case S_SPI_FREQ:
        return set_clock(settings, number_at(command + 1, 4));
    case S_PIN_STATE:
        settings->record.pins_on = command[1] || (settings->habits & IGNORES_PIN_STATE);
        return make_answer(ACK, 0);
    case S_SPI_CS:
        if (command[1] >= settings->chip_selects)
            return make_answer(NAK, 0);
        if (settings->habits & NEVER_ANSWERS_SELECT)
            return (struct serprog_answer){0};
        serprog->chip_select = command[1];
        return make_answer(ACK, 0);
    default:
        return make_answer(ACK, 0);
    }
}

void serprog_power_up(struct serprog *serprog)
{
    serprog->settings->record.pins_on =
        !has_command(serprog, S_PIN_STATE) || (serprog->settings->habits & STARTS_WITH_PINS_ON);
    serprog->settings->record.clock_hz = serprog->settings->default_hz;
}

bool serprog_is_operation(const uint8_t *command)
{
    return command[0] == O_SPIOP;
}

size_t serprog_measure(const struct serprog *serprog, const uint8_t *bytes, size_t length)
{
    size_t needed;

    if (!length)
        return 0;
    needed = has_command(serprog, bytes[0]) ? command_lengths[bytes[0]] : 1;
    if (needed == SPIOP_HEADER && length >= needed)
        needed += number_at(bytes + 1, 3);
    return needed <= length ? needed : 0;
}

struct serprog_answer serprog_run(struct serprog *serprog, const uint8_t *command)
{
    struct device_record *record = &serprog->settings->record;
    struct serprog_answer answer = {0};

    if (record->is_mute)
        return answer;
    if (has_command(serprog, command[0])) {
        serprog->settings->heard |= INT64_C(1) << command[0];
        answer = dispatch(serprog, command);
    } else {
        record_violate(record, "command %02Xh is not in the command map", command[0]);
        answer = make_answer(NAK, 0);
    }
    if (answer.length)
        answer.length = record_garble(record, answer.bytes, answer.length,
                                      record_answer(record, answer.length));
    return answer;
}
