/* A simulated socket on a virtual clock. A test fails if it ends with a datasheet violation. */
#pragma once

#include "check.h"
#include "flash/write.h"
#include "parts/family.h"
#include "sim/sim_bus.h"

#define DF021 "AT25DF021"
#define DF081A "AT25DF081A"
#define DL161 "AT25DL161"
#define AT26 "AT26DF081A"
#define FF041A "AT25FF041A"

/* Runs the body once for each of the parts named. */
#define FOR_PARTS(part, ...)                                                                       \
    for (const char *const *each = (const char *const[]){__VA_ARGS__, NULL}, *part = *each;        \
         (part); (part) = *++each)
#define FIVE_PARTS DF021, DF081A, DL161, AT26, FF041A

struct rig_options {
    uint32_t clock_hz;  /* 30 MHz if 0 */
    uint16_t supply_mv; /* to suit the part if 0 */
    uint8_t lanes;
    bool has_power;
    bool has_wp;
    bool is_in_gang; /* other chips are at work on its bus */
};

struct rig {
    struct fg_virtual_clock clock;
    struct fg_wire wire;
    struct fg_sim *sim;
    struct fg_sim_faults *faults;
    const struct fg_sim_counts *counts;
    struct fg_bus *bus;
    struct fg_chip chip;
    struct fg_attach_options options;
    struct fg_write_report report;
    uint32_t size;
    uint8_t *expected; /* what the array should hold */
    uint8_t *image;    /* as large as the chip, for a test's own use */
    uint32_t allowed_violations;
    /* If set, it sees each operation on its way to the chip, and drops it by returning false. */
    bool (*meddle)(const struct fg_op *op);
};

extern struct rig rig;

/* A new, blank chip. The first also attaches it. */
#define RIG(part, ...) (RIG_UNATTACHED(part, __VA_ARGS__), CHECK_OK(rig_attach()))
#define RIG_UNATTACHED(part, ...) rig_start(part, (struct rig_options){__VA_ARGS__})

void rig_start(const char *part, struct rig_options options);
void rig_stop(void);
bool rig_attach(void);
void rig_power_cycle(void);
uint64_t rig_now_ns(void);

/* Puts random bytes into the cells, and into `expected`. */
void rig_scribble(uint32_t start, uint32_t length);

/* Writes `rig.image[start...]` to `start`, and notes it in `expected` if that passes. */
bool rig_write(uint32_t start, uint32_t length);
bool rig_write_random(uint32_t start, uint32_t length);

#define CHECK_ARRAY() CHECK_EQUAL(rig_first_difference(), rig.size)
uint32_t rig_first_difference(void);

/* Past the driver: hex bytes out, then `count` bytes in, which are returned as hex. */
const char *rig_send(const char *hex, uint32_t count);
/* The same after a write enable, and then time enough for the command to end. */
void rig_command(const char *hex);

/* What the driver reads as protected, in the form of fg_ranges_format. */
const char *rig_protected(void);
