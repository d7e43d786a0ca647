/* The frames of a Connect stream: a flag byte, a big-endian length of four, and the message. */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

enum { ENVELOPE_COMPRESSED = 0x01, ENVELOPE_END = 0x02 };

void envelope_add(struct buffer *out, uint8_t flags, const char *message);
/* Narrows a request's body to the one message that it must hold. */
bool envelope_open(const char **bytes, size_t *length, struct fg_error *error);
