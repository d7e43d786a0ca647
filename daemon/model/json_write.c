#include "base/text.h"
#include "model/access.h"
#include "model/json.h"
#include "support/system.h"

#include <jansson.h>
#include <nettle/base64.h>

/* Larger integers lose digits in JavaScript, so they go as strings. */
#define MAX_EXACT (UINT64_C(1) << 53)

static json_t *write_message(const struct type *type, const void *message);

static json_t *write_string(const char *text)
{
    AUTO_BUFFER mended = {0};
    json_t *json = json_string(text_or(text, ""));

    if (json || !text)
        return json;
    for (size_t left = strlen(text), step; left; text += step, left -= step) {
        size_t length = fg_utf8_length(text, left);

        buffer_add(&mended, length ? text : "\xEF\xBF\xBD", length ? length : 3);
        step = FG_MAX(length, 1);
    }
    return json_string(mended.bytes);
}

static json_t *write_bytes(const struct bytes *bytes)
{
    FG_AUTO_FREE char *text = xcalloc(BASE64_ENCODE_RAW_LENGTH(bytes->length) + 1, 1);

    base64_encode_raw(text, bytes->length, bytes->data);
    return json_string_nocheck(text);
}

static json_t *write_collection(const struct field *field, const void *message)
{
    const struct any_list *list = &AT(struct any_list, message, field);
    json_t *json = field->kind == KIND_map ? json_object() : json_array();

    for (size_t i = 0; i < list->count; i++) {
        if (field->kind == KIND_map) {
            const struct map_entry *entry = &AT(struct map, message, field).items[i];

            json_object_set_new(json, entry->key, write_string(entry->value));
        } else if (field->kind == KIND_texts) {
            json_array_append_new(json, write_string(AT(struct texts, message, field).items[i]));
        } else {
            json_array_append_new(
                json, write_message(field->type(), list->items + i * field->type()->size));
        }
    }
    return json;
}

static json_t *write_field(const struct field *field, const void *message)
{
    char text[TIME_TEXT_SIZE];

    switch (field->kind) {
    case KIND_flag:
        return json_boolean(AT(bool, message, field));
    case KIND_uint32:
        return json_integer(AT(uint32_t, message, field));
    case KIND_uint64:
        return AT(uint64_t, message, field) < MAX_EXACT
                   ? json_integer((json_int_t)AT(uint64_t, message, field))
                   : json_sprintf("%" PRIu64, AT(uint64_t, message, field));
    case KIND_real:
        return json_real(AT(double, message, field));
    case KIND_string:
        return write_string(AT(char *, message, field));
    case KIND_time:
        time_format(AT(int64_t, message, field), text);
        return json_string_nocheck(text);
    case KIND_bytes:
        return write_bytes(&AT(struct bytes, message, field));
    case KIND_CHOICE:
        return json_string_nocheck(field->choices()[AT(any_choice, message, field)]);
    case KIND_CHILD:
        return write_message(field->type(), AT(any_child, message, field));
    default:
        return write_collection(field, message);
    }
}

static json_t *write_message(const struct type *type, const void *message)
{
    json_t *json = json_object();

    FIELDS_EACH(field, type)
        if ((field->flags & SHOWN) || model_has(field, message))
            json_object_set_new_nocheck(json, camel_case(field->name, false).text,
                                        write_field(field, message));
    return json;
}

char *model_to_json(const struct type *type, const void *message)
{
    json_auto_t *json = write_message(type, message);

    return json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(12));
}

static void *allocate(size_t size)
{
    return xrealloc(NULL, size);
}

/* A value that jansson could not allocate would silently be missing from a record. */
__attribute__((constructor)) static void never_drop_values(void)
{
    json_set_alloc_funcs(allocate, free);
}
