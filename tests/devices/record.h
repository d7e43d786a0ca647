/* What a test and an emulated programmer share, at the start of a file that both map. */
#pragma once

#include "sim/wire.h"

enum garble_kind { GARBLE_FLIP, GARBLE_DROP, GARBLE_INSERT };

/* tests/e2e/devices.py has the same fields. Each countdown acts when it reaches 0 from above. */
struct device_record {
    _Atomic int64_t latency_us;  /* of a round trip: half on the way there, and half back */
    _Atomic int64_t chip_select; /* the one that the chip is wired to */

    _Atomic int64_t pins_on;
    _Atomic int64_t clock_hz;
    _Atomic int64_t round_trips; /* times that the host spoke with nothing outstanding */
    _Atomic int64_t bytes_received;
    _Atomic int64_t operations; /* on the SPI bus */
    _Atomic int64_t answers;
    _Atomic int64_t violations;
    _Atomic int64_t commands_ahead; /* that the host sent before it could have heard an answer */

    _Atomic int64_t is_mute;   /* takes commands, and neither runs nor answers them */
    _Atomic int64_t is_stuck;  /* takes nothing and gives nothing */
    _Atomic int64_t mute_in;   /* operations */
    _Atomic int64_t nak_in;    /* operations */
    _Atomic int64_t unplug_in; /* operations */
    _Atomic int64_t garble_in; /* answers */
    _Atomic int64_t garble_kind;
    _Atomic int64_t garble_at;   /* which of the answer's bytes, modulo their number */
    _Atomic int64_t garble_byte; /* the bits to flip, or the byte to insert */

    char last_violation[160];
};

/* The chip hears an operation only if it runs. */
enum operation_fate { OPERATION_RUNS, OPERATION_MUTED, OPERATION_REFUSED, OPERATION_UNPLUGS };

/* Maps a file that the test has made, and lengthens it to `size`. NULL on failure. */
void *record_map(const char *path, size_t size);
void record_violate(struct device_record *record, const char *format, ...) FG_PRINTF(2);
uint64_t record_one_way_ns(const struct device_record *record);

enum operation_fate record_operation(struct device_record *record);
/* Counts an answer. Returns the offset of the byte to garble, or -1. */
int64_t record_answer(struct device_record *record, size_t length);
/* `bytes` has room for one more. Returns the new length: the same, if `at` is outside them. */
size_t record_garble(const struct device_record *record, uint8_t *bytes, size_t length, int64_t at);
