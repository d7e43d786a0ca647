/* FTDI's command processor, as AN_108 describes it, held to what SPI mode 0 needs. */
#include "usb_port.h"

#define COMMAND_NS 100
#define BAD_COMMAND 0xFA

/* The bits of an opcode below 80h. */
enum shift {
    WRITES_ON_FALL = 0x01,
    COUNTS_BITS = 0x02,
    READS_ON_FALL = 0x04,
    LSB_FIRST = 0x08,
    WRITES = 0x10,
    READS = 0x20,
    WRITES_TMS = 0x40,
    IS_NO_SHIFT = 0x80,
};

enum opcode {
    SET_LOW = 0x80,
    GET_LOW = 0x81,
    SET_HIGH = 0x82,
    GET_HIGH = 0x83,
    LOOPBACK_ON = 0x84,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    SEND_IMMEDIATE = 0x87,
    DIVIDE_BY_5_OFF = 0x8A,
    DIVIDE_BY_5_ON = 0x8B,
    THREE_PHASE_ON = 0x8C,
    THREE_PHASE_OFF = 0x8D,
    CLOCK_BITS = 0x8E,
    CLOCK_BYTES = 0x8F,
    ADAPTIVE_ON = 0x96,
    ADAPTIVE_OFF = 0x97,
    SET_OPEN_DRAIN = 0x9E,
    /* Bad on purpose: FTDI's examples send these to find the start of the answers. */
    SYNC_AA = 0xAA,
    SYNC_AB = 0xAB,
};

enum pin { PIN_SCK = 0x01, PIN_MOSI = 0x02, PIN_MISO = 0x04 };

static void update_clock(struct usb_port *port)
{
    const struct mpsse *mpsse = &port->live->mpsse;
    const uint32_t base_hz = (mpsse->is_undivided ? 60 : 12) * FG_MHZ;

    port->record->clock_hz = base_hz / ((1 + mpsse->divisor) * (mpsse->is_three_phase ? 3 : 2));
}

static void set_pins(struct usb_port *port, uint8_t levels, uint8_t outputs)
{
    const unsigned select = 1u << port->record->chip_select;
    const bool is_selected = outputs & ~levels & select;

    if (is_selected && (levels & outputs & PIN_SCK))
        record_violate(port->record, "the clock is high while the chip is selected");
    if (outputs & PIN_MISO)
        record_violate(port->record, "ADBUS2 is an output, against the chip's own");
    port->live->levels = levels;
    port->live->outputs = outputs;
    port->record->pins_on = (outputs & (select | PIN_SCK | PIN_MOSI)) != 0;
    port_select(port, is_selected);
}

void mpsse_reset(struct usb_port *port)
{
    port->live->mpsse = (struct mpsse){0};
    port->live->busy_until_ns = FG_MAX(port->live->busy_until_ns, port->live->now_ns);
    update_clock(port);
    set_pins(port, 0, 0);
}

static bool is_shift(uint8_t opcode)
{
    return !(opcode & (IS_NO_SHIFT | WRITES_TMS)) && (opcode & (WRITES | READS));
}

/* Without the data of a shift. */
static uint32_t command_length(const struct usb_port *port, uint8_t opcode)
{
    if (is_shift(opcode))
        return opcode & COUNTS_BITS ? 2 : 3;
    if (opcode == SET_LOW || opcode == SET_HIGH || opcode == SET_DIVISOR || opcode == CLOCK_BYTES ||
        (opcode == SET_OPEN_DRAIN && port->model == &usb_ft232h))
        return 3;
    return opcode == CLOCK_BITS ? 2 : 1;
}

/* Why a selected chip would not get this shift right, or NULL. */
static const char *find_flaw(const struct port_live *live, uint8_t opcode)
{
    if ((opcode & WRITES) && !(opcode & WRITES_ON_FALL))
        return "writes on the rising edge";
    if ((opcode & READS) && (opcode & READS_ON_FALL))
        return "reads on the falling edge";
    if (opcode & LSB_FIRST)
        return "has the lowest bit first";
    if (~live->outputs & (PIN_SCK | PIN_MOSI))
        return "runs while ADBUS0 or ADBUS1 is an input";
    if (live->mpsse.is_adaptive)
        return "waits for a returned clock, which is not wired";
    return live->mpsse.is_looped ? "runs in loopback" : NULL;
}

static void start_shift(struct usb_port *port, uint8_t opcode, unsigned count)
{
    struct mpsse *mpsse = &port->live->mpsse;
    const char *flaw = find_flaw(port->live, opcode);

    if ((opcode & COUNTS_BITS) && count != 8)
        flaw = "clocks a part of a byte";
    if (flaw && port->live->period.is_selected)
        record_violate(port->record, "MPSSE command %02Xh %s", opcode, flaw);
    if (opcode & WRITES)
        port_note_command(port);
    mpsse->opcode = opcode;
    mpsse->left = opcode & COUNTS_BITS ? 1 : count;
    mpsse->garble_at = opcode & READS ? record_answer(port->record, mpsse->left) : -1;
}

static uint32_t room_for_answers(const struct usb_port *port)
{
    return port->model->fifo_size - FG_MIN(port->live->in.length, port->model->fifo_size);
}

/* The clock stops when there is nothing to write, or no room for what is read. */
static bool continue_shift(struct usb_port *port)
{
    struct port_live *live = port->live;
    struct mpsse *mpsse = &live->mpsse;
    uint32_t length = FG_MIN(mpsse->left, USB_MAX_PACKET);
    uint8_t mosi[USB_MAX_PACKET];
    uint8_t miso[USB_MAX_PACKET + 1];

    if (mpsse->opcode & WRITES)
        length = FG_MIN(length, live->out.length);
    if (mpsse->opcode & READS)
        length = FG_MIN(length, room_for_answers(port));
    if (!length)
        return false;
    memset(mosi, live->levels & PIN_MOSI ? 0xFF : 0x00, length);
    if (mpsse->opcode & WRITES) {
        fifo_take(&live->out, mosi, length);
        live->levels = (live->levels & ~PIN_MOSI) | (mosi[length - 1] & 1 ? PIN_MOSI : 0);
    }
    port_shift(port, mosi, mpsse->opcode & READS ? miso : NULL, length);
    if (mpsse->is_looped)
        memcpy(miso, mosi, length);
    if (mpsse->opcode & READS)
        fifo_put(&live->in, miso, record_garble(port->record, miso, length, mpsse->garble_at));
    mpsse->garble_at -= length;
    mpsse->left -= length;
    return true;
}

static void answer(struct usb_port *port, uint8_t first, uint8_t second, size_t length)
{
    uint8_t bytes[3] = {first, second};

    fifo_put(&port->live->in, bytes,
             record_garble(port->record, bytes, length, record_answer(port->record, length)));
}

static void refuse(struct usb_port *port, uint8_t opcode)
{
    if (opcode != SYNC_AA && opcode != SYNC_AB)
        record_violate(port->record, "%02Xh is no MPSSE command for SPI on this part", opcode);
    answer(port, BAD_COMMAND, opcode, 2);
}

static void run_setting(struct usb_port *port, uint8_t opcode, unsigned argument)
{
    struct mpsse *mpsse = &port->live->mpsse;
    const bool is_loopback = opcode == LOOPBACK_ON || opcode == LOOPBACK_OFF;

    if (port->model == &usb_ft2232d && opcode != SET_DIVISOR && !is_loopback) {
        refuse(port, opcode);
        return;
    }
    if (is_loopback)
        mpsse->is_looped = opcode == LOOPBACK_ON;
    else if (opcode == DIVIDE_BY_5_OFF || opcode == DIVIDE_BY_5_ON)
        mpsse->is_undivided = opcode == DIVIDE_BY_5_OFF;
    else if (opcode == THREE_PHASE_ON || opcode == THREE_PHASE_OFF)
        mpsse->is_three_phase = opcode == THREE_PHASE_ON;
    else if (opcode == ADAPTIVE_ON || opcode == ADAPTIVE_OFF)
        mpsse->is_adaptive = opcode == ADAPTIVE_ON;
    else if (opcode == SET_DIVISOR)
        mpsse->divisor = argument;
    else if (opcode != SET_OPEN_DRAIN || port->model != &usb_ft232h)
        refuse(port, opcode);
    else if (argument & (PIN_SCK | PIN_MOSI))
        record_violate(port->record, "the clock or the data line is made an open drain");
    update_clock(port);
}

static void run_command(struct usb_port *port, const uint8_t *command)
{
    struct port_live *live = port->live;
    struct mpsse *mpsse = &live->mpsse;
    const uint8_t opcode = command[0];
    const unsigned argument = command[1] | command[2] << 8;

    if ((opcode == SET_HIGH || opcode == GET_HIGH) && port->model == &usb_ft4232h)
        record_violate(port->record, "an FT4232H has no high byte of pins");
    if (is_shift(opcode)) {
        start_shift(port, opcode, argument + 1);
    } else if (opcode == CLOCK_BITS || opcode == CLOCK_BYTES) {
        start_shift(port, opcode == CLOCK_BITS ? COUNTS_BITS : 0, argument + 1);
    } else if (opcode == SET_LOW) {
        set_pins(port, command[1], command[2]);
    } else if (opcode == SET_HIGH) {
        mpsse->high_levels = command[1];
        mpsse->high_outputs = command[2];
    } else if (opcode == GET_LOW) {
        answer(port, (uint8_t)(live->levels | ~live->outputs), 0, 1);
    } else if (opcode == GET_HIGH) {
        answer(port, (uint8_t)(mpsse->high_levels | ~mpsse->high_outputs), 0, 1);
    } else if (opcode == SEND_IMMEDIATE) {
        live->urgent = live->in.length;
    } else {
        run_setting(port, opcode, argument);
    }
}

bool mpsse_work(struct usb_port *port)
{
    struct port_live *live = port->live;
    const uint32_t length = command_length(port, live->out.bytes[0]);
    uint8_t command[3] = {0};

    if (live->mpsse.left)
        return continue_shift(port);
    /* The command that overfills the FIFO with its answer is the last to run. */
    if (live->out.length < length || live->in.length > port->model->fifo_size)
        return false;
    fifo_take(&live->out, command, length);
    live->busy_until_ns += COMMAND_NS;
    run_command(port, command);
    return true;
}
