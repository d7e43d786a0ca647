/*
 * libflashgang: one SPI NOR flash chip on a spidev node, in plain blocking C.
 *
 * One thread at a time may use a handle. A function that fails returns false or NULL, and fills in
 * `error`. Steps that cannot be undone are the daemon's alone, which keeps their records.
 */
#ifndef FLASHGANG_H
#define FLASHGANG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct flashgang_error {
    const char *reason; /* a stable word, such as "VERIFY_MISMATCH"; never to be freed */
    char message[512];
};

struct flashgang;

/*
 * Opens and locks the node, and identifies the chip. `clock_hz` is the wiring's ceiling, and
 * `supply_mv` what the socket supplies. With a `part`, any other chip is refused; it may be NULL.
 */
struct flashgang *flashgang_open(const char *spidev, uint32_t clock_hz, uint16_t supply_mv,
                                 const char *part, struct flashgang_error *error);
/* Takes NULL too. */
void flashgang_close(struct flashgang *flash);

/* It holds until the handle is closed. */
const char *flashgang_part(const struct flashgang *flash);
uint32_t flashgang_size(const struct flashgang *flash);

/* Reads each piece twice, and fails unless both agree. */
bool flashgang_read(struct flashgang *flash, uint32_t address, void *bytes, size_t length,
                    struct flashgang_error *error);
bool flashgang_verify(struct flashgang *flash, uint32_t address, const void *bytes, size_t length,
                      struct flashgang_error *error);

/*
 * These two change only their own bytes, read them back, and leave the protection as they found
 * it. Neighbours in an erased block are held in memory alone, so a crash can lose them.
 */
bool flashgang_write(struct flashgang *flash, uint32_t address, const void *bytes, size_t length,
                     struct flashgang_error *error);
bool flashgang_erase(struct flashgang *flash, uint32_t address, size_t length,
                     struct flashgang_error *error);

#ifdef __cplusplus
}
#endif

#endif
