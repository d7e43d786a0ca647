/* The pieces of protobuf's wire format, with no knowledge of a schema. */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

enum pb_wire { PB_VARINT, PB_FIXED64, PB_BYTES, PB_GROUP_START, PB_GROUP_END, PB_FIXED32 };

/* The fields of a map's entry, and of google.protobuf.Timestamp. */
enum { MAP_KEY = 1, MAP_VALUE };
enum { TIMESTAMP_SECONDS = 1, TIMESTAMP_NANOS };

#define PB_MAX_VARINT 10
#define PB_MAX_DEPTH 32

void pb_put_varint(struct buffer *out, uint64_t value);
void pb_put_number(struct buffer *out, unsigned number, uint64_t value);
void pb_put_double(struct buffer *out, unsigned number, double value);
/* What stands before `length` bytes, which the caller adds. */
void pb_put_head(struct buffer *out, unsigned number, uint64_t length);
void pb_put_bytes(struct buffer *out, unsigned number, const void *bytes, size_t length);
/* Bytes that are not UTF-8 become U+FFFD, since a client would refuse the whole message. */
void pb_put_text(struct buffer *out, unsigned number, const char *text);

/* A message in a field: open it, put its fields, and close it with what the opening gave. */
size_t pb_open(struct buffer *out, unsigned number);
void pb_close(struct buffer *out, size_t start);

/* Bytes that are yet to be read. */
struct pb_input {
    const uint8_t *at;
    size_t left;
};

struct pb_field {
    unsigned number;
    enum pb_wire wire;
    uint64_t value; /* or the length of the bytes */
    struct pb_input bytes;
};

enum pb_outcome { PB_WHOLE, PB_CUT_SHORT, PB_MALFORMED };

/* Takes a field's tag, and its value or length, but not the bytes that the length counts. */
enum pb_outcome pb_take_head(struct pb_input *input, struct pb_field *field);
/* Takes a whole field. Of a group only the number is given. */
bool pb_take_field(struct pb_input *input, struct pb_field *field, struct fg_error *error);
/* The field's bytes as a string to free, or NULL unless they are UTF-8 with no zero. */
char *pb_text_of(const struct pb_field *field);
