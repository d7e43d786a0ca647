/* Messages in protobuf's binary form. */
#include "model/codec.h"
#include "model/field_access.h"
#include "model/protobuf.h"

static void write_child(struct buffer *out, enum role role, const struct field *field,
                        const void *child)
{
    const size_t start = pb_open(out, field->number);

    model_write_binary(out, role, field->type(), child);
    pb_close(out, start);
}

static void write_time(struct buffer *out, unsigned number, int64_t ms)
{
    const size_t start = pb_open(out, number);

    pb_put_number(out, TIMESTAMP_SECONDS, (uint64_t)(ms / 1000));
    if (ms % 1000)
        pb_put_number(out, TIMESTAMP_NANOS, (uint64_t)(ms % 1000 * 1000000));
    pb_close(out, start);
}

static void write_map(struct buffer *out, unsigned number, const struct map *map)
{
    LIST_EACH(entry, map) {
        const size_t start = pb_open(out, number);

        pb_put_text(out, MAP_KEY, text_or(entry->key, ""));
        pb_put_text(out, MAP_VALUE, text_or(entry->value, ""));
        pb_close(out, start);
    }
}

static void write_field(struct buffer *out, enum role role, const struct field *field,
                        const void *message)
{
    const unsigned number = field->number;

    switch (field->kind) {
    case KIND_flag:
        pb_put_number(out, number, AT(bool, message, field));
        break;
    case KIND_uint32:
        pb_put_number(out, number, AT(uint32_t, message, field));
        break;
    case KIND_uint64:
        pb_put_number(out, number, AT(uint64_t, message, field));
        break;
    case KIND_real:
        pb_put_double(out, number, AT(double, message, field));
        break;
    case KIND_string:
        pb_put_text(out, number, text_or(AT(char *, message, field), ""));
        break;
    case KIND_time:
        write_time(out, number, AT(int64_t, message, field));
        break;
    case KIND_bytes:
        pb_put_bytes(out, number, AT(struct bytes, message, field).data,
                     AT(struct bytes, message, field).length);
        break;
    case KIND_texts:
        LIST_EACH(text, &AT(struct texts, message, field))
            pb_put_text(out, number, text_or(*text, ""));
        break;
    case KIND_map:
        write_map(out, number, &AT(struct map, message, field));
        break;
    case KIND_CHOICE:
        pb_put_text(out, number, field->choices()[AT(any_choice, message, field)]);
        break;
    case KIND_CHILD:
        write_child(out, role, field, AT(any_child, message, field));
        break;
    case KIND_LIST:
        for (size_t i = 0; i < AT(struct any_list, message, field).count; i++)
            write_child(out, role, field,
                        AT(struct any_list, message, field).items + i * field->type()->size);
    }
}

void model_write_binary(struct buffer *out, enum role role, const struct type *type,
                        const void *message)
{
    FIELDS_EACH(field, type)
        if (model_has(field, message) && model_shows(field, message, role))
            write_field(out, role, field, message);
}
