#include "api/envelope.h"

#include <endian.h>

void envelope_add_head(struct buffer *out, uint8_t flags, uint32_t length)
{
    length = htobe32(length);
    buffer_add(out, &flags, 1);
    buffer_add(out, &length, sizeof(length));
}

void envelope_add(struct buffer *out, uint8_t flags, const void *message, size_t length)
{
    envelope_add_head(out, flags, (uint32_t)length);
    if (length)
        buffer_add(out, message, length);
}

uint32_t envelope_length(const void *head)
{
    uint32_t length;

    memcpy(&length, (const char *)head + 1, sizeof(length));
    return be32toh(length);
}

bool envelope_open(const char **bytes, size_t *length, struct fg_error *error)
{
    uint32_t stated;

    if (*length < ENVELOPE_HEAD_SIZE)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the request has no whole envelope");
    if (**bytes)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "the envelope's flags are %02X, and must be 00%s", (uint8_t) * *bytes,
                       **bytes & ENVELOPE_COMPRESSED ? ": do not compress" : "");
    stated = envelope_length(*bytes);
    *bytes += ENVELOPE_HEAD_SIZE;
    *length -= ENVELOPE_HEAD_SIZE;
    return stated == *length || fg_fail(error, FG_INVALID_ARGUMENT,
                                        "the envelope states %" PRIu32
                                        " bytes, and %zu follow: send exactly one message",
                                        stated, *length);
}
