/*
 * One interface of an emulated USB programmer, with the chip behind it. Its state is in a file, so
 * that it outlives a program as a real device does. Only the handle that has claimed it changes it.
 *
 *   usbN.plug      struct usb_plug
 *   usbN.A         struct port_state, of the first interface
 *   usbN.A.chip    a simulated socket's file, if there is one on that interface
 */
#pragma once

#include "../devices/record.h"

#define USB_MAX_PORTS 4
#define USB_MAX_PACKET 512
#define USB_NEVER UINT64_MAX

enum usb_kind {
    USB_FT232H,
    USB_FT2232H,
    USB_FT4232H,
    USB_CH341A,
    USB_FT2232D,
    USB_CH347T,
    USB_CH347F
};

/* tests/e2e/devices.py has the same fields. */
struct usb_plug {
    _Atomic int64_t is_plugged;
    _Atomic int64_t generation; /* goes up each time that it is plugged in */
    _Atomic int64_t kind;
    _Atomic int64_t order; /* the list of devices is sorted by this */
    _Atomic int64_t is_denied;
    _Atomic int64_t opens;
    _Atomic int64_t bus;
    _Atomic int64_t address;
    uint8_t hub_ports[8]; /* ends with 0 */
    char serial[64];      /* "" for none */
};

struct fifo {
    uint32_t length;
    uint8_t bytes[4096 + 8];
};

/* The chip-select period that is under way. Past `mosi`, the host is only reading. */
struct spi_period {
    bool is_selected;
    bool is_unheard;
    uint32_t length;
    uint32_t clock_hz;
    uint64_t start_ns;
    uint8_t mosi[4096];
};

struct mpsse {
    uint8_t opcode; /* of the data command that has `left` bytes to go */
    uint32_t left;
    int64_t garble_at;
    uint32_t divisor;
    uint8_t high_levels;
    uint8_t high_outputs;
    bool is_undivided;
    bool is_three_phase;
    bool is_adaptive;
    bool is_looped;
};

/* All zeros when the device is plugged in. */
struct port_live {
    uint64_t now_ns;
    uint64_t busy_until_ns;
    uint64_t
        heard_ns; /* before this, the host can have sent nothing that follows on the last answer */
    uint64_t timer_ns; /* when an IN packet goes out however short it is, or 0 */
    uint32_t timer_ms;
    uint32_t ready;  /* so many bytes of `in` have come off the wire */
    uint32_t urgent; /* and so many are to go without waiting for the timer */
    uint8_t levels;
    uint8_t outputs;
    bool has_no_driver;
    bool fails_transfer;
    struct mpsse mpsse;
    uint32_t unread; /* of a CH347's read */
    bool is_configured;
    struct spi_period period;
    struct fifo out; /* from the host */
    struct fifo in;
};

struct port_state {
    struct device_record record;
    _Atomic int64_t bit_mode; /* an FTDI's */
    int64_t generation;       /* that `live` belongs to */
    struct port_live live;
};

struct usb_port {
    const struct usb_model *model;
    struct usb_plug *plug;
    struct port_state *state;
    struct device_record *record;
    struct port_live *live;
    int claim_fd; /* holds a lock on the file, or is -1 */
    struct fg_sim *sim;
    int read_only_fd;
    uint8_t *foreseen; /* what the chip answers in this period, as far as it is known */
    uint32_t foreseen_length;
};

struct usb_request {
    uint8_t type;
    uint8_t request;
    uint16_t value;
    uint16_t length;
    uint8_t *data;
};

struct usb_model {
    const char *maker; /* the strings may be NULL */
    const char *product;
    uint16_t vendor_id;
    uint16_t product_id;
    uint16_t release;
    uint8_t ports;
    uint8_t first_interface; /* those before it are serial ports, which are not modelled */
    uint8_t first_in; /* the endpoints of the first port. Each further one has the next two */
    uint8_t first_out;
    uint16_t packet_size;
    uint16_t fifo_size;
    bool has_kernel_driver;
    void (*power_up)(struct usb_port *port);
    bool (*has_room)(const struct usb_port *port, size_t length);
    /* Starts the next piece of work, and moves `busy_until_ns` on. False if it can do none. */
    bool (*work)(struct usb_port *port);
    /* Fills in an IN packet and returns its length, or -1 if it has none to give. */
    int (*give)(struct usb_port *port, uint8_t *packet);
    /* A vendor request. Returns the length of its data, or -1 to stall. */
    int (*control)(struct usb_port *port, const struct usb_request *request);
};

extern const struct usb_model usb_ft232h, usb_ft2232h, usb_ft4232h, usb_ft2232d, usb_ch341a,
    usb_ch347t, usb_ch347f;

/* usb_spi.c: the pins. Each acts at `busy_until_ns`. */
void port_select(struct usb_port *port, bool is_selected);
void port_shift(struct usb_port *port, const uint8_t *mosi, uint8_t *miso, uint32_t length);

/* For the start of a command, on a device whose host should wait for each answer. */
static inline void port_note_command(struct usb_port *port)
{
    port->record->commands_ahead +=
        port->live->in.length || port->live->now_ns < port->live->heard_ns;
}

static inline void port_note_answer(struct usb_port *port)
{
    port->live->heard_ns = port->live->now_ns + 2 * record_one_way_ns(port->record);
}

/* usb_mpsse.c. */
void mpsse_reset(struct usb_port *port);
bool mpsse_work(struct usb_port *port);

static inline void fifo_put(struct fifo *fifo, const uint8_t *bytes, size_t length)
{
    memcpy(fifo->bytes + fifo->length, bytes, length);
    fifo->length += (uint32_t)length;
}

/* `bytes` may be NULL. */
static inline void fifo_take(struct fifo *fifo, uint8_t *bytes, size_t length)
{
    if (bytes)
        memcpy(bytes, fifo->bytes, length);
    fifo->length -= (uint32_t)length;
    memmove(fifo->bytes, fifo->bytes + length, fifo->length);
}

static inline void reverse_bits(uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        unsigned byte = bytes[i];

        byte = (byte & 0x0F) << 4 | byte >> 4;
        byte = (byte & 0x33) << 2 | (byte >> 2 & 0x33);
        bytes[i] = (uint8_t)((byte & 0x55) << 1 | (byte >> 1 & 0x55));
    }
}

/* For a device that answers with all that is ready. -1 if nothing is. */
static inline int port_give_ready(struct usb_port *port, uint8_t *packet)
{
    const uint32_t length = port->live->ready;

    if (!length)
        return -1;
    fifo_take(&port->live->in, packet, length);
    port->live->ready = 0;
    port_note_answer(port);
    return (int)length;
}
