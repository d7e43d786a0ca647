/* The frames of gRPC and of a Connect stream: a flag byte, a big-endian length of four, and the
 * message. */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

#define ENVELOPE_HEAD_SIZE 5
enum { ENVELOPE_COMPRESSED = 0x01, ENVELOPE_END = 0x02 };

/* What stands before `length` bytes, which the caller adds. */
void envelope_add_head(struct buffer *out, uint8_t flags, uint32_t length);
void envelope_add(struct buffer *out, uint8_t flags, const void *message, size_t length);
uint32_t envelope_length(const void *head);
/* Narrows a request's body to the one message that it must hold. */
bool envelope_open(const char **bytes, size_t *length, struct fg_error *error);
