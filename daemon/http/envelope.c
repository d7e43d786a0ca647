#include "http/envelope.h"

#include <endian.h>

#define HEAD_SIZE 5

void envelope_add(struct buffer *out, uint8_t flags, const char *message)
{
    const uint32_t length = htobe32((uint32_t)strlen(message));

    buffer_add(out, &flags, 1);
    buffer_add(out, &length, sizeof(length));
    buffer_add(out, message, strlen(message));
}

bool envelope_open(const char **bytes, size_t *length, struct fg_error *error)
{
    uint32_t stated;

    if (*length < HEAD_SIZE)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the request has no whole envelope");
    if (**bytes)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "the envelope's flags are %02X, and must be 00%s", (uint8_t) * *bytes,
                       **bytes & ENVELOPE_COMPRESSED ? ": do not compress" : "");
    memcpy(&stated, *bytes + 1, sizeof(stated));
    *bytes += HEAD_SIZE;
    *length -= HEAD_SIZE;
    return be32toh(stated) == *length || fg_fail(error, FG_INVALID_ARGUMENT,
                                                 "the envelope states %" PRIu32
                                                 " bytes, and %zu follow: send exactly one message",
                                                 be32toh(stated), *length);
}
