/* Whatever a serprog device answers, and in whatever pieces, the host stays within its buffers. */
#include "bus/serprog.h"
#include "fuzz.h"

static const uint8_t *next;
static size_t left;

static bool send(FG_UNUSED struct fg_stream *stream, FG_UNUSED const uint8_t *bytes, size_t length,
                 FG_UNUSED uint64_t deadline_ns, FG_UNUSED struct fg_error *error)
{
    REQUIRE(length);
    return true;
}

/* Each piece of the input is a length and so many bytes. A length of 0 is a silence. */
static bool receive(FG_UNUSED struct fg_stream *stream, uint8_t *bytes, size_t room, size_t *length,
                    FG_UNUSED uint64_t deadline_ns, FG_UNUSED struct fg_error *error)
{
    *length = left ? FG_MIN(FG_MIN(next[0], left - 1), room) : 0;
    if (left) {
        memcpy(bytes, next + 1, *length);
        next += 1 + *length;
        left -= 1 + *length;
    }
    return true;
}

static void close_stream(FG_UNUSED struct fg_stream *stream)
{
}

/* The buffers are on the heap and freed at once, so that an answer that lands late is caught. */
static void use(struct fg_bus *bus, uint32_t clock_hz)
{
    static const uint8_t page[FG_OP_MAX_TX];
    FG_AUTO_FREE uint8_t *id = malloc(3);
    FG_AUTO_FREE uint8_t *data = malloc(40);
    const struct fg_op posted[] = {FG_OP(0x9F, FG_IN(id, 3)),
                                   FG_OP_ADDR(0x02, 0, FG_OUT(page, 64), .max_hz = FG_MHZ)};
    struct fg_error error = {FG_OK};

    if (!bus->post(bus, posted, FG_COUNT(posted), clock_hz, &error) ||
        !bus->transfer(bus, &FG_OP_ADDR(0x03, 0, FG_IN(data, 40)), 1, clock_hz, &error))
        REQUIRE(error.reason == FG_BUS_ERROR || error.reason == FG_UNSUPPORTED);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct fg_stream stream = {send, receive, close_stream, "the fuzzer"};
    struct fg_error error = {FG_OK};
    struct fg_wired_bus *wired;

    next = data;
    left = size;
    wired = fg_serprog_open(&stream, &(struct fg_programmer){.pipelines = size % 2},
                            &(struct fg_programmer_config){10 * FG_MHZ, true}, &error);
    REQUIRE(wired ? wired->bus.clock_hz && wired->bus.clock_hz <= 10011000 : error.reason);
    if (!wired)
        return 0;
    use(&wired->bus, wired->bus.clock_hz);
    use(&wired->bus, wired->bus.clock_hz);
    wired->bus.check(&wired->bus, &error);
    wired->bus.close(&wired->bus);
    return 0;
}
