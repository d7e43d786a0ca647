/* The bytes that a chip should hold: sorted segments that do not overlap. */
#pragma once

#include "parts/part.h"

struct fg_segment {
    uint32_t start;
    uint32_t length;
    const uint8_t *data; /* borrowed; NULL stands for erased bytes */
};

struct fg_target {
    const struct fg_segment *segments;
    size_t count;
    bool forces_erase; /* a write erases every block that it touches, whatever that reads as */
};

/* Copies the target's bytes over `buffer`, which stands for `address` on. Returns their count. */
uint32_t fg_target_overlay(const struct fg_target *target, uint32_t address, uint8_t *buffer,
                           uint32_t length);
bool fg_target_touches(const struct fg_target *target, struct fg_range range);
uint32_t fg_target_bytes(const struct fg_target *target);
/* With no room left, the last range takes in the rest. */
struct fg_ranges fg_target_ranges(const struct fg_target *target);
bool fg_target_check_fit(const struct fg_target *target, const struct fg_part *part,
                         struct fg_error *error);

/* Adds erased segments so that all `size` bytes are covered. `out` needs 2 * count + 1 places. */
struct fg_target fg_target_fill_gaps(const struct fg_target *target, uint32_t size,
                                     struct fg_segment *out);

/*
 * The bytes of `under` that `over` does not have: alone, or together with those of `over`. The
 * segments of `under` need only be sorted. `out` needs under->count + 2 * over->count places.
 */
struct fg_target fg_target_minus(const struct fg_target *under, const struct fg_target *over,
                                 struct fg_segment *out);
struct fg_target fg_target_merge(const struct fg_target *under, const struct fg_target *over,
                                 struct fg_segment *out);
