/* The bytes of the serprog protocol, for the station as its client and as its server. */
#pragma once

enum { ACK = 0x06, NAK = 0x15 };

enum {
    NOP = 0x00,
    QUERY_VERSION = 0x01,
    QUERY_COMMANDS = 0x02,
    QUERY_NAME = 0x03,
    QUERY_BUFFER = 0x04,
    QUERY_BUSES = 0x05,
    QUERY_MAX_WRITE = 0x08,
    SYNC = 0x10,
    QUERY_MAX_READ = 0x11,
    SET_BUS = 0x12,
    SPI_OPERATION = 0x13,
    SET_CLOCK = 0x14,
    SET_PINS = 0x15,
    SET_SELECT = 0x16,
};

#define BUS_SPI 0x08
