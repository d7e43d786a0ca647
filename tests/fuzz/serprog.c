/* Whatever a client sends, no command that cannot be undone may reach the bus. */
#include "fuzz.h"
#include "serprog/protocol.h"

static const uint8_t *next;
static size_t left;

static bool receive(FG_UNUSED void *context, uint8_t *bytes, size_t length)
{
    if (length > left)
        return false;
    memcpy(bytes, next, length);
    next += length;
    left -= length;
    return true;
}

static bool send(FG_UNUSED void *context, const uint8_t *bytes, size_t length)
{
    REQUIRE(length && (bytes[0] == 0x06 || bytes[0] == 0x15));
    return true;
}

static bool transfer(struct fg_bus *bus, const struct fg_op *op, FG_UNUSED size_t count,
                     uint32_t clock_hz, FG_UNUSED struct fg_error *error)
{
    static const uint8_t permanent[] = {0x9B, 0x33, 0x34, 0x42, 0x6F, 0x71, 0x83, 0xB1, 0x2F};
    uint8_t header[FG_OP_MAX_HEADER];

    fg_op_header(op, header);
    REQUIRE(!memchr(permanent, op->opcode, sizeof(permanent)) && clock_hz <= bus->clock_hz);
    REQUIRE(op->length <= (op->rx ? bus->max_rx : FG_OP_MAX_TX));
    if (op->rx)
        memset(op->rx, 0, op->length);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    next = data;
    left = size;
    serprog_serve(&(struct fg_bus){transfer, .clock_hz = 10 * FG_MHZ, FG_OP_MAX_RX},
                  &(struct serprog_link){receive, send});
    return 0;
}
