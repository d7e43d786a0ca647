/*
 * Programmers on a serial port, TCP or USB, named as in flashrom's -p option. Their makers test
 * them with flashrom, so by default a device is asked nothing that flashrom does not ask of it: no
 * command while it owes an answer, and no optional one that the line did not ask for.
 */
#pragma once

#include "bus/wired_bus.h"

struct fg_programmer_kind;

/* The FT2232C and D have the FT2232H's product ID. */
#define FG_FT2232D_RELEASE 0x0500

/* Which USB device is meant. Either text may be empty. */
struct fg_usb_choice {
    uint16_t vendor; /* 0 for a programmer that is not reached through libusb */
    uint16_t product;
    uint16_t twin_product; /* that will do as well, or 0 */
    uint16_t release;      /* bcdDevice, of one that was found */
    char serial[64];
    char path[32]; /* as the kernel names it: the bus, then the port of each hub, as in 1-2.4 */
};

/* What a line such as "serprog:dev=/dev/ttyACM0:115200,spispeed=8M" says. */
struct fg_programmer {
    const struct fg_programmer_kind *kind;
    uint32_t clock_hz; /* or 0 */
    char dev[256];
    uint32_t baud; /* or 0 */
    char host[256];
    char port[8];
    bool has_select;
    uint8_t select; /* of a serprog device, from 0; 0 unless it has been given */
    bool pipelines; /* the device may be sent commands while it owes answers */
    char model[32]; /* of the simulated chip of `dummy`, whose cells may be in `dev` */
    struct fg_usb_choice usb;
    uint8_t channel;     /* of an FTDI chip, from 0 */
    uint32_t divisor;    /* the least of its base clock, or 0 */
    uint8_t select_pins; /* its GPIOL pins that are chip selects, */
    uint8_t output_pins; /* that are held at a level, */
    uint8_t high_pins;   /* and of those the high ones */
};

/* The socket's side. */
struct fg_programmer_config {
    uint32_t clock_hz;
    bool is_clock_given; /* and not only the default */
    uint16_t supply_mv;
    struct fg_gpio_spec lines[FG_LINE_COUNT];
};

struct fg_programmer_kind {
    const char *name;
    const char *keys;  /* that its line takes, each between spaces */
    const char *lacks; /* the library without which it was built, or NULL */
    struct fg_usb_choice usb;
    bool (*set)(struct fg_programmer *programmer, const char *key, const char *value,
                struct fg_error *error);
    bool (*finish)(struct fg_programmer *programmer, struct fg_error *error); /* may be NULL */
    /*
     * Leaves the pin drivers off, and `clock_hz` at what the device really gives. NULL for
     * linux_spi, whose `dev` is a spidev node that sockets may share, and for dummy.
     */
    struct fg_wired_bus *(*open)(const struct fg_programmer *programmer,
                                 const struct fg_programmer_config *config, struct fg_error *error);
};

extern const struct fg_programmer_kind fg_programmer_serprog;
extern const struct fg_programmer_kind fg_programmer_ft2232;
extern const struct fg_programmer_kind fg_programmer_ch341a;
extern const struct fg_programmer_kind fg_programmer_ch347;

static inline bool fg_usb_is_of_kind(const struct fg_usb_choice *choice,
                                     const struct fg_usb_choice *device)
{
    return device->vendor == choice->vendor &&
           (device->product == choice->product ||
            (choice->twin_product && device->product == choice->twin_product));
}

bool fg_programmer_parse(const char *line, struct fg_programmer *programmer,
                         struct fg_error *error);
/* Could the two lines name one device, or one channel of it? */
bool fg_programmers_clash(const struct fg_programmer *a, const struct fg_programmer *b);
/* Fails with FG_SOCKET_OFFLINE. */
struct fg_bus *fg_programmer_open(const struct fg_programmer *programmer,
                                  const struct fg_programmer_config *config,
                                  struct fg_error *error);

/* For the kinds. The keys `serial`, `usbpath` and `pipeline` never reach their `set`. */
bool fg_programmer_copy(char *place, size_t room, const char *value, struct fg_error *error);
bool fg_programmer_number(const char *value, uint32_t min, uint32_t max, uint32_t *number,
                          struct fg_error *error);
/* Such as 8M, 7.5M, 500k or 2000000. */
bool fg_programmer_set_speed(struct fg_programmer *programmer, const char *value,
                             struct fg_error *error);
/* Fails unless a device that gives `real_hz` when it is asked for `wanted_hz` is slow enough. */
bool fg_programmer_check_clock(uint32_t wanted_hz, uint32_t real_hz, uint32_t ceiling_hz,
                               struct fg_error *error);
