/* Programmers on a serial port, TCP or USB, named as in flashrom's -p option. */
#pragma once

#include "bus/wired_bus.h"

struct fg_programmer_kind;

/* Which USB device is meant. Either text may be empty. */
struct fg_usb_choice {
    uint16_t vendor; /* 0 for a programmer that is not reached through libusb */
    uint16_t product;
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
    uint8_t select;   /* of a serprog device, from 0 */
    bool is_stepwise; /* such a device gets one command at a time */
    struct fg_usb_choice usb;
    uint8_t channel;     /* of an FTDI chip, from 0 */
    uint8_t select_pins; /* its GPIOL pins that are chip selects, */
    uint8_t output_pins; /* that are held at a level, */
    uint8_t high_pins;   /* and of those the high ones */
};

/* The socket's side. */
struct fg_programmer_config {
    uint32_t clock_hz;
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
     * linux_spi, whose `dev` is a spidev node that sockets may share.
     */
    struct fg_wired_bus *(*open)(const struct fg_programmer *programmer, uint32_t clock_hz,
                                 struct fg_error *error);
};

extern const struct fg_programmer_kind fg_programmer_serprog;
extern const struct fg_programmer_kind fg_programmer_ft2232;
extern const struct fg_programmer_kind fg_programmer_ch341a;

bool fg_programmer_parse(const char *line, struct fg_programmer *programmer,
                         struct fg_error *error);
/* Could the two lines name one device, or one channel of it? */
bool fg_programmers_clash(const struct fg_programmer *a, const struct fg_programmer *b);
/* Fails with FG_SOCKET_OFFLINE. */
struct fg_bus *fg_programmer_open(const struct fg_programmer *programmer,
                                  const struct fg_programmer_config *config,
                                  struct fg_error *error);

/* For the kinds. The keys `serial` and `usbpath` are set before they are asked. */
bool fg_programmer_copy(char *place, size_t room, const char *value, struct fg_error *error);
bool fg_programmer_number(const char *value, uint32_t min, uint32_t max, uint32_t *number,
                          struct fg_error *error);
/* Fails unless a device that gives `real_hz` when it is asked for `wanted_hz` is slow enough. */
bool fg_programmer_check_clock(uint32_t wanted_hz, uint32_t real_hz, uint32_t ceiling_hz,
                               struct fg_error *error);
