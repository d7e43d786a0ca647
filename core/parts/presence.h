/* A quick look into a socket, to see chips come and go. It never waits for a chip. */
#pragma once

#include "parts/chip.h"

#define FG_PRESENCE_PIECE 128

enum fg_sight {
    FG_SEES_NOTHING,
    FG_SEES_NOISE,     /* may be an empty socket, or a chip */
    FG_SEES_SOMETHING, /* a chip that is busy, or has a poor contact */
    FG_SEES_CHIP,
};

/*
 * The bytes are the ID. For the expected part its factory ID follows, or else a piece of the array.
 * Where clones may share a factory ID, the piece comes first and then that.
 */
struct fg_presence {
    enum fg_sight sight;
    uint8_t bytes[3 + FG_PRESENCE_PIECE + FG_MAX_UNIQUE_ID];
    size_t length;
    size_t factory_length; /* of the factory ID, with which the bytes end; or 0 */
    bool is_unique;        /* no other chip gives these bytes */
};

/* A socket with a power line is powered only for the few milliseconds that this takes. */
bool fg_presence_check(struct fg_bus *bus, const struct fg_part *expected, uint32_t address,
                       struct fg_presence *presence, struct fg_error *error);
