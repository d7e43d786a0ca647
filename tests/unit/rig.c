#include "rig.h"

#include "base/text.h"
#include "flash/protect.h"

#include <sys/mman.h>

struct rig rig;

static __typeof__(rig.bus->transfer) real_transfer;

static bool transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count, uint32_t clock_hz,
                     struct fg_error *cause)
{
    if (!rig.meddle)
        return real_transfer(bus, ops, count, clock_hz, cause);
    for (const struct fg_op *op = ops; op < ops + count; op++) {
        if (op->rx)
            memset(op->rx, 0xFF, op->length);
        if (rig.meddle(op) && !real_transfer(bus, op, 1, clock_hz, cause))
            return false;
    }
    return true;
}

/* These outlast a chip, since fresh memory of its size costs more than most tests do. */
static struct chip_buffer {
    uint8_t *bytes;
    uint32_t size;
} buffers[3];

static uint8_t *buffer_for(struct chip_buffer *buffer, uint32_t size)
{
    if (buffer->size != size) {
        free(buffer->bytes);
        *buffer = (struct chip_buffer){malloc(size), size};
    }
    return buffer->bytes;
}

void rig_start(const char *part, struct rig_options options)
{
    static const _Atomic unsigned gang = 8;
    static uint64_t chips_made;
    struct fg_sim_bus_config config = {
        .wire = &rig.wire,
        .clock = &rig.clock.clock,
        .clock_hz = options.clock_hz ? options.clock_hz : 30 * FG_MHZ,
        .lanes = FG_MAX(options.lanes, 1),
        .has_line = {[FG_LINE_POWER] = options.has_power, [FG_LINE_WP] = options.has_wp},
    };

    rig_stop();
    check_context("%s", part);
    fg_virtual_clock_init(&rig.clock);
    CHECK_OK(fg_sim_model_find(part, &config.supply_mv, &error));
    if (options.supply_mv)
        config.supply_mv = options.supply_mv;
    CHECK_OK(config.sim = rig.sim = fg_sim_open(memfd_create("chip", 0), &error));
    rig.faults = fg_sim_faults(rig.sim);
    rig.counts = fg_sim_counts(rig.sim);
    CHECK_OK(rig.bus = fg_sim_bus_open(&config, &error));
    rig.bus->chips_in_work = options.is_in_gang ? &gang : NULL;
    real_transfer = rig.bus->transfer;
    rig.bus->transfer = transfer;
    CHECK_OK(fg_sim_insert(rig.sim, part, ++chips_made, rig_now_ns(), &error));
    rig.size = fg_sim_size(rig.sim);
    rig.expected = buffer_for(&buffers[0], rig.size);
    rig.image = buffer_for(&buffers[1], rig.size);
    CHECK(rig.expected && rig.image);
    memset(rig.expected, 0xFF, rig.size);
    memset(rig.image, 0xFF, rig.size);
}

void rig_stop(void)
{
    if (rig.counts && rig.counts->violations != rig.allowed_violations)
        check_note_failure(__FILE__, __LINE__,
                           rig.counts->violations ? rig.counts->last_violation : "no violation",
                           false);
    if (rig.bus)
        rig.bus->close(rig.bus);
    fg_sim_close(rig.sim);
    rig = (struct rig){0};
}

bool rig_attach(void)
{
    return fg_chip_attach(&rig.chip, rig.bus, &rig.options, &error);
}

void rig_power_cycle(void)
{
    CHECK_OK(fg_sim_reinsert(rig.sim, rig_now_ns(), &error));
    CHECK_OK(rig_attach());
}

uint64_t rig_now_ns(void)
{
    return rig.clock.now_ns;
}

void rig_scribble(uint32_t start, uint32_t length)
{
    random_fill(rig.expected + start, length);
    fg_sim_poke(rig.sim, start, rig.expected + start, length);
}

bool rig_write(uint32_t start, uint32_t length)
{
    const struct fg_segment segment = {start, length, rig.image + start};

    if (!fg_write(&rig.chip, &(struct fg_target){&segment, 1}, &rig.report, &error))
        return false;
    memcpy(rig.expected + start, rig.image + start, length);
    return true;
}

bool rig_write_random(uint32_t start, uint32_t length)
{
    random_fill(rig.image + start, length);
    return rig_write(start, length);
}

uint32_t rig_first_difference(void)
{
    uint8_t *cells = buffer_for(&buffers[2], rig.size);

    fg_sim_peek(rig.sim, 0, cells, rig.size);
    return (uint32_t)fg_bytes_differ_at(cells, rig.expected, rig.size);
}

const char *rig_send(const char *hex, uint32_t count)
{
    static char answer[1025];
    uint8_t mosi[512] = {0};
    uint8_t miso[sizeof(mosi)];
    size_t sent;
    struct fg_sim_frame frame = {mosi, miso, .clock_hz = FG_MHZ, .start_ns = rig_now_ns()};

    CHECK_OK(fg_hex_decode(hex, mosi, sizeof(mosi) - count, &sent, &error));
    frame.length = frame.single_length = (uint32_t)sent + count;
    frame.end_ns = rig.clock.now_ns += 1000;
    fg_sim_exchange(rig.sim, &frame);
    fg_hex_encode(miso + sent, count, answer);
    return answer;
}

void rig_command(const char *hex)
{
    rig_send("06", 0);
    rig_send(hex, 0);
    rig.clock.now_ns += 60 * FG_NS_PER_S;
}

const char *rig_protected(void)
{
    static struct fg_ranges_text text;
    struct fg_protection state;

    CHECK_OK(fg_protection_read(&rig.chip, &state, &error));
    text = fg_ranges_format(&state.ranges);
    return text.text;
}
