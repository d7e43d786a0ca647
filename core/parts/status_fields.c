#include "parts/status_fields.h"

static uint32_t bits_of(const struct fg_status_field *field)
{
    return field->index < sizeof(uint32_t) ? (uint32_t)field->mask << 8 * field->index : 0;
}

static const struct fg_status_field *next_of_all(const struct fg_part *part,
                                                 const struct fg_status_field *field)
{
    for (field = field ? field + 1 : part->status_fields; field->name; field++)
        if (field->index < part->status_registers && !(field->needs & ~part->features) &&
            !(bits_of(field) & part->bp.absent_bits))
            return field;
    return NULL;
}

const struct fg_status_field *fg_status_next_field(const struct fg_part *part,
                                                   const struct fg_status_field *field)
{
    do
        field = next_of_all(part, field);
    while (field && !*field->name);
    return field;
}

unsigned fg_status_field_value(const struct fg_status_field *field, const struct fg_status *status)
{
    return (status->bytes[field->index] & field->mask) >> __builtin_ctz(field->mask);
}

uint32_t fg_status_word(const struct fg_status *status)
{
    return status->bytes[0] | (uint32_t)status->bytes[1] << 8 | (uint32_t)status->bytes[2] << 16;
}

struct fg_status fg_status_of_word(uint32_t word)
{
    return (struct fg_status){{(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16)}};
}

uint32_t fg_status_bits(const struct fg_part *part, enum fg_role role)
{
    uint32_t bits = 0;

    for (const struct fg_status_field *field = NULL; (field = next_of_all(part, field));)
        bits |= field->role == role ? bits_of(field) : 0;
    return bits;
}

uint32_t fg_status_writable_bits(const struct fg_part *part)
{
    uint32_t bits = 0;

    for (const struct fg_status_field *field = NULL; (field = next_of_all(part, field));)
        bits |= field->is_writable ? bits_of(field) : 0;
    return bits;
}
