/* Reading, verifying and blank checks. None of them changes the array. */
#pragma once

#include "flash/target.h"
#include "parts/chip.h"

typedef bool fg_sink(void *context, const uint8_t *bytes, size_t length, struct fg_error *error);

/* Each piece is read twice, and reaches the sink only if both agree. */
bool fg_read(struct fg_chip *chip, struct fg_range range, fg_sink *sink, void *context,
             struct fg_error *error);
bool fg_read_bytes(struct fg_chip *chip, struct fg_range range, uint8_t *bytes,
                   struct fg_error *error);

/* At most a page, twice, and with no setting of the chip changed for it. */
bool fg_read_mark(struct fg_chip *chip, struct fg_range range, uint8_t *bytes,
                  struct fg_error *error);
/* For a chip that has no factory ID: does it still hold these bytes, at most a page of them? */
bool fg_recognise(struct fg_chip *chip, struct fg_range range, const uint8_t *bytes,
                  struct fg_error *error);

/* Where a chip differs from a target. A range is rounded out to 4 KiB, or more if they are many. */
struct fg_differences {
    uint32_t bytes;
    struct fg_ranges ranges;
};

/* Stops at the first difference if `differences` is NULL. A block in doubt passes neither. */
bool fg_verify(struct fg_chip *chip, const struct fg_target *target,
               struct fg_differences *differences, struct fg_error *error);

typedef void fg_on_difference(void *context, uint32_t address, uint8_t expected, uint8_t actual);
/* As fg_verify, but it tells of each byte that differs, in order, once that has read so twice. */
bool fg_compare(struct fg_chip *chip, const struct fg_target *target, fg_on_difference *note,
                void *context, struct fg_error *error);

bool fg_blank_check(struct fg_chip *chip, struct fg_range range, struct fg_error *error);

uint64_t fg_read_estimate_us(const struct fg_chip *chip, uint32_t length);
