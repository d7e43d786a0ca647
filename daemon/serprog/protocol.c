#include "serprog/protocol.h"

#include "bus/serprog_codes.h"
#include "parts/opcodes.h"

#define UNDRIVEN 0xFF
/* The programs and the erases. */
static const uint8_t changing_opcodes[] = {0x02, 0x12, 0xAD, 0xAF, 0x20, 0x21, 0x52, 0x5C, 0xD8,
                                           0xDC, 0x60, 0xC7, 0x62, 0x81, 0xD7, 0xDB, 0xC4};
#define MAX_ADDRESS_BYTES 4
#define MAX_COMMAND (1 + MAX_ADDRESS_BYTES + FG_OP_MAX_TX)
/* The slow read of every known part takes this, and it is the one that flashrom uses. */
#define SAFE_HZ (33 * FG_MHZ)

struct session {
    struct fg_bus *bus;
    const struct serprog_link *link;
    uint32_t clock_hz;
    uint8_t maker; /* the first byte of the last ID that a chip gave, or 0 */
    uint8_t last_opcode;
};

static bool receive_number(struct session *session, size_t size, uint32_t *number)
{
    uint8_t bytes[4] = {0};
    bool ok = session->link->receive(session->link->context, bytes, size);

    *number = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    return ok;
}

static bool refuse(struct session *session)
{
    return session->link->send(session->link->context, &(uint8_t){NAK}, 1);
}

/* ACK, and then the number in `size` bytes, of which there may be none or up to 32. */
static bool answer(struct session *session, size_t size, uint32_t number)
{
    const uint8_t bytes[1 + 32] = {ACK, (uint8_t)number, (uint8_t)(number >> 8),
                                   (uint8_t)(number >> 16), (uint8_t)(number >> 24)};

    return session->link->send(session->link->context, bytes, 1 + size);
}

/* The bus sends either data or dummy zeros after an address, and a read has only the latter. */
static bool make_op(const uint8_t *command, uint32_t length, uint32_t read_length, struct fg_op *op)
{
    const uint32_t head = FG_MIN(length, 1 + MAX_ADDRESS_BYTES);

    *op = FG_OP(command[0], .address_bytes = (uint8_t)(head - 1));
    for (uint32_t i = 1; i < head; i++)
        op->address = op->address << 8 | command[i];
    op->dummy_bytes = (uint8_t)(read_length ? length - head : 0);
    op->tx = read_length || length == head ? NULL : command + head;
    op->length = read_length ? read_length : length - head;
    return !read_length || length <= FG_OP_MAX_HEADER;
}

static bool transfer(struct session *session, const struct fg_op *op)
{
    struct fg_error error;

    if (!session->bus->transfer(session->bus, op, 1, session->clock_hz, &error))
        return false;
    session->last_opcode = op->opcode;
    if (op->opcode == FG_OP_READ_ID && op->rx && op->rx[0] && op->rx[0] != UNDRIVEN)
        session->maker = op->rx[0];
    return true;
}

static bool read_id(struct session *session, uint8_t id[SERPROG_ID_BYTES])
{
    return transfer(session, &FG_OP(FG_OP_READ_ID, FG_IN(id, SERPROG_ID_BYTES)));
}

/* A connection outlasts its chips, so the ID is read each time, and one read does not decide. */
static bool suits_the_chip(struct session *session, const uint8_t *command, uint32_t length)
{
    const bool is_volatile = session->last_opcode == FG_OP_VOLATILE_WRITE_ENABLE;
    uint8_t id[SERPROG_ID_BYTES];

    for (int reads = 0; reads < 2; reads++)
        if (!read_id(session, id) || !serprog_allows_on(id, command, length))
            return false;
    /* That enable holds only for the command that follows it. */
    return !is_volatile || transfer(session, &FG_OP(FG_OP_VOLATILE_WRITE_ENABLE));
}

static bool may_pass(struct session *session, const uint8_t *command, uint32_t length,
                     uint32_t read_length)
{
    uint8_t id[SERPROG_ID_BYTES];

    if (!read_length && serprog_needs_id(command, length))
        return suits_the_chip(session, command, length);
    /* The clocks of a read would give a status write a further byte that nobody has checked. */
    if (!serprog_allows(command, length) ||
        (read_length && !serprog_allows(command, length + read_length + 2)))
        return false;
    /* A chip that gives no ID is busy or asleep, and then enters no other mode either. */
    return command[0] != SERPROG_READ_STATUS_2 ||
           ((session->maker || read_id(session, id)) && serprog_allows_status_2(session->maker));
}

static bool operate(struct session *session)
{
    uint8_t command[MAX_COMMAND] = {0};
    uint8_t reply[1 + FG_OP_MAX_RX] = {ACK};
    uint32_t length;
    uint32_t read_length;
    struct fg_op op;

    if (!receive_number(session, 3, &length) || !receive_number(session, 3, &read_length))
        return false;
    for (uint32_t done = 0; done < length; done += sizeof(command))
        if (!session->link->receive(session->link->context, command,
                                    FG_MIN(length - done, sizeof(command))))
            return false;
    if (length > sizeof(command) || read_length > session->bus->max_rx)
        return refuse(session);
    if (serprog_is_unsafe_probe(command, length, read_length)) {
        memset(reply + 1, UNDRIVEN, read_length);
        return session->link->send(session->link->context, reply, 1 + read_length);
    }
    if (!may_pass(session, command, length, read_length) ||
        !make_op(command, length, read_length, &op))
        return refuse(session);
    if (session->link->will_change &&
        memchr(changing_opcodes, op.opcode, sizeof(changing_opcodes)) &&
        !session->link->will_change(session->link->context))
        return refuse(session);
    op.rx = read_length ? reply + 1 : NULL;
    if (!transfer(session, &op))
        return refuse(session);
    return session->link->send(session->link->context, reply, 1 + read_length);
}

/* flashrom takes it for the data alone, so a programmer's own limit needs room for the address. */
static uint32_t longest_write(const struct fg_bus *bus)
{
    return bus->max_tx && bus->max_tx < MAX_COMMAND ? bus->max_tx - 1 - MAX_ADDRESS_BYTES
                                                    : MAX_COMMAND;
}

static bool obey(struct session *session, uint32_t command)
{
    static const uint8_t name[1 + 16] = "\x06"
                                        "flashgang";
    const uint32_t commands = 0x3F | 1u << QUERY_MAX_WRITE | 0x3Fu << SYNC;
    uint32_t value;

    switch (command) {
    case NOP:
        return answer(session, 0, 0);
    case QUERY_VERSION:
        return answer(session, 2, 1);
    case QUERY_COMMANDS:
        return answer(session, 32, commands);
    case QUERY_NAME:
        return session->link->send(session->link->context, name, sizeof(name));
    case QUERY_BUFFER:
        return answer(session, 2, UINT16_MAX);
    case QUERY_BUSES:
        return answer(session, 1, BUS_SPI);
    case QUERY_MAX_WRITE:
        return answer(session, 3, longest_write(session->bus));
    case QUERY_MAX_READ:
        return answer(session, 3, session->bus->max_rx);
    case SYNC:
        return refuse(session) && answer(session, 0, 0);
    case SET_BUS:
        return receive_number(session, 1, &value) &&
               (value & BUS_SPI ? answer(session, 0, 0) : refuse(session));
    case SPI_OPERATION:
        return operate(session);
    case SET_CLOCK:
        if (!receive_number(session, 4, &value))
            return false;
        if (value)
            session->clock_hz = FG_MIN(value, session->bus->clock_hz);
        return value ? answer(session, 4, session->clock_hz) : refuse(session);
    case SET_PINS:
        if (!receive_number(session, 1, &value))
            return false;
        if (!value && session->link->has_finished)
            session->link->has_finished(session->link->context);
        return answer(session, 0, 0);
    default:
        return refuse(session);
    }
}

void serprog_serve(struct fg_bus *bus, const struct serprog_link *link)
{
    struct session session = {bus, link, FG_MIN(bus->clock_hz, SAFE_HZ)};
    uint32_t command;

    if (!receive_number(&session, 1, &command))
        return;
    /* Any web page can make a browser send HTTP here, with commands in the body. */
    if (command >= 'A' && command <= 'Z') {
        refuse(&session);
        return;
    }
    while (obey(&session, command) && receive_number(&session, 1, &command))
        continue;
}
