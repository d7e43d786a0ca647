/* The serprog protocol, version 1, for an SPI bus. No sockets or threads are involved. */
#pragma once

#include "bus/bus.h"

/* Both hooks move every byte, or return false, which ends the session. */
struct serprog_link {
    bool (*receive)(void *context, uint8_t *bytes, size_t length);
    bool (*send)(void *context, const uint8_t *bytes, size_t length);
    void *context;
    /* These may be NULL. The first comes before each program or erase, and can forbid it. */
    bool (*will_change)(void *context);
    void (*has_finished)(void *context); /* the client has turned the pins off, as it does last */
};

void serprog_serve(struct fg_bus *bus, const struct serprog_link *link);

/* Only commands that are known to change nothing for good pass. The part is not known here. */
bool serprog_allows(const uint8_t *command, size_t length);

/*
 * Our own driver also writes some volatile bits of Adesto's parts, with commands that set one-time
 * bits on others. Such a command passes only on a chip with the right JEDEC ID.
 */
#define SERPROG_ID_BYTES 3
bool serprog_needs_id(const uint8_t *command, size_t length);
bool serprog_allows_on(const uint8_t id[SERPROG_ID_BYTES], const uint8_t *command, size_t length);

/*
 * A probe that must not pass, but must not be refused either: flashrom takes no notice of the NAK,
 * and reads an ID from its stale buffer. The answer is that of a chip that ignores the command.
 */
bool serprog_is_unsafe_probe(const uint8_t *command, size_t length, size_t read_length);

/* On some makers' chips this status read enters QPI mode, which one lane cannot leave. */
#define SERPROG_READ_STATUS_2 0x35
bool serprog_allows_status_2(uint8_t maker);
