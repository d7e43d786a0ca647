/* A binary message that carries a whole file. */
#include "model/binary.h"

const struct field *model_file_field(const struct type *type)
{
    FIELDS_EACH(field, type)
        if (field->kind == KIND_bytes)
            return field;
    return NULL;
}

static bool keep(struct binary_unpacker *self, const uint8_t *bytes, size_t length,
                 struct fg_error *error)
{
    if (self->rest->length + length > MAX_MESSAGE_BYTES)
        return fg_fail(error, FG_LIMIT_EXCEEDED,
                       "apart from its data, the message is larger than the limit of %u MiB",
                       MAX_MESSAGE_BYTES / FG_MIB);
    buffer_add(self->rest, bytes, length);
    return true;
}

static bool add_to_head(struct binary_unpacker *self, uint8_t byte, struct fg_error *error)
{
    struct pb_input input = {self->head, self->head_length + 1};
    const size_t length = input.left;
    struct pb_field field;
    enum pb_outcome outcome;

    self->head[self->head_length++] = byte;
    outcome = pb_take_head(&input, &field);
    if (outcome == PB_CUT_SHORT)
        return true;
    self->head_length = 0;
    if (outcome == PB_MALFORMED)
        return pb_take_field(&(struct pb_input){self->head, length}, &field, error);
    self->groups += field.wire == PB_GROUP_START;
    self->groups -= field.wire == PB_GROUP_END && self->groups;
    self->left = field.wire == PB_BYTES ? field.value : 0;
    self->is_in_file = field.wire == PB_BYTES && field.number == self->number && !self->groups;
    return self->is_in_file ? self->sink(self->context, self->files++, self->head, 0, error)
                            : keep(self, self->head, length, error);
}

bool binary_unpack(struct binary_unpacker *self, const uint8_t *bytes, size_t length,
                   struct fg_error *error)
{
    for (size_t count; length; bytes += count, length -= count) {
        if (!self->left) {
            count = 1;
            if (!add_to_head(self, *bytes, error))
                return false;
            continue;
        }
        count = (size_t)FG_MIN(self->left, length);
        self->left -= count;
        if (self->is_in_file ? !self->sink(self->context, self->files - 1, bytes, count, error)
                             : !keep(self, bytes, count, error))
            return false;
    }
    return true;
}

bool binary_unpack_end(const struct binary_unpacker *self, struct fg_error *error)
{
    return (!self->head_length && !self->left) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "bad protobuf: a field is cut short");
}
