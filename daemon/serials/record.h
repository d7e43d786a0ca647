/* From serials to the bytes that go into a chip. No store and no chip is involved. */
#pragma once

#include "model/model.h"

#define MAX_SERIAL_BYTES 128
#define MAX_RECORD_BYTES 256
#define MAX_RECORD_FIELDS 16

/* Sets a line's `serial` and `hex`. `width` is that of the two binary encodings. */
bool serial_of_text(const char *text, enum encoding encoding, uint32_t width, struct serial *line,
                    struct fg_error *error);
/* The same for a counter, whose binary encodings take the number rather than the text. */
bool serial_of_number(uint64_t number, const char *text, enum encoding encoding, uint32_t width,
                      struct serial *line, struct fg_error *error);

/* The highest number that the encoding holds. */
uint64_t encoding_limit(enum encoding encoding, uint32_t width);

/* A step's fields. The short form, with `pool` or `values` alone, is one field, kept in `only`. */
struct record_fields {
    struct record_field only;
    const struct record_field *items;
    size_t count;
};

void record_fields_of(const struct serialize_step *step, struct record_fields *fields);

static inline bool field_is_serial(const struct record_field *field)
{
    return field->pool || field->values.count;
}

struct record {
    uint8_t bytes[MAX_RECORD_BYTES];
    uint32_t length;
};

/* `lines` has one serial for each field that takes one, in order. */
bool record_assemble(const struct record_fields *fields, const struct serial *lines,
                     struct record *record, struct fg_error *error);
