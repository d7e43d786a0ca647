/*
 * Events and lists are written far more often than anything is read, so this goes straight to text:
 * a jansson tree in between took most of a list request's time. jansson still escapes strings.
 */
#include "common/times.h"
#include "model/field_access.h"
#include "model/json.h"

#include <jansson.h>
#include <nettle/base64.h>

/* Larger integers lose digits in JavaScript, so they go as strings. */
#define MAX_EXACT (UINT64_C(1) << 53)

static void put(struct buffer *out, const char *text)
{
    buffer_add(out, text, strlen(text));
}

static void write_escaped(struct buffer *out, const char *text)
{
    AUTO_BUFFER mended = {0};
    json_auto_t *json = NULL;
    FG_AUTO_FREE char *escaped = NULL;

    buffer_add_utf8(&mended, text);
    json = json_string(mended.bytes);
    escaped = json_dumps(json, JSON_ENCODE_ANY);
    put(out, text_or(escaped, "\"\""));
}

static void write_string(struct buffer *out, const char *text)
{
    const unsigned char *end = (const unsigned char *)(text = text_or(text, ""));

    while (*end >= ' ' && *end < 0x7F && *end != '"' && *end != '\\')
        end++;
    if (*end) {
        write_escaped(out, text);
        return;
    }
    put(out, "\"");
    put(out, text);
    put(out, "\"");
}

static void write_bytes(struct buffer *out, const struct bytes *bytes)
{
    FG_AUTO_FREE char *text = xcalloc(BASE64_ENCODE_RAW_LENGTH(bytes->length) + 1, 1);

    base64_encode_raw(text, bytes->length, bytes->data);
    write_string(out, text);
}

static void write_collection(struct buffer *out, const struct field *field, const void *message,
                             enum role role)
{
    const struct any_list *list = &AT(struct any_list, message, field);

    put(out, field->kind == KIND_map ? "{" : "[");
    for (size_t i = 0; i < list->count; i++) {
        put(out, i ? "," : "");
        if (field->kind == KIND_map) {
            write_string(out, AT(struct map, message, field).items[i].key);
            put(out, ":");
            write_string(out, AT(struct map, message, field).items[i].value);
        } else if (field->kind == KIND_texts) {
            write_string(out, AT(struct texts, message, field).items[i]);
        } else {
            model_write_json(out, role, field->type(), list->items + i * field->type()->size);
        }
    }
    put(out, field->kind == KIND_map ? "}" : "]");
}

static void write_field(struct buffer *out, const struct field *field, const void *message,
                        enum role role)
{
    char text[TIME_TEXT_SIZE] = "";

    switch (field->kind) {
    case KIND_flag:
        put(out, AT(bool, message, field) ? "true" : "false");
        break;
    case KIND_uint32:
        snprintf(text, sizeof(text), "%" PRIu32, AT(uint32_t, message, field));
        break;
    case KIND_uint64:
        snprintf(text, sizeof(text),
                 AT(uint64_t, message, field) < MAX_EXACT ? "%" PRIu64 : "\"%" PRIu64 "\"",
                 AT(uint64_t, message, field));
        break;
    case KIND_real:
        snprintf(text, sizeof(text), "%.12g", AT(double, message, field));
        break;
    case KIND_string:
        write_string(out, AT(char *, message, field));
        break;
    case KIND_time:
        time_format(AT(int64_t, message, field), text);
        write_string(out, text);
        return;
    case KIND_bytes:
        write_bytes(out, &AT(struct bytes, message, field));
        break;
    case KIND_CHOICE:
        write_string(out, field->choices()[AT(any_choice, message, field)]);
        break;
    case KIND_CHILD:
        model_write_json(out, role, field->type(), AT(any_child, message, field));
        break;
    default:
        write_collection(out, field, message, role);
    }
    put(out, text);
}

void model_write_json(struct buffer *out, enum role role, const struct type *type,
                      const void *message)
{
    const char *before = "\"";

    put(out, "{");
    FIELDS_EACH(field, type) {
        if (!model_shows(field, message, role) ||
            (!(field->flags & SHOWN) && !model_has(field, message)))
            continue;
        put(out, before);
        put(out, camel_case(field->name, false).text);
        put(out, "\":");
        write_field(out, field, message, role);
        before = ",\"";
    }
    put(out, "}");
}

char *model_to_json_for(enum role role, const struct type *type, const void *message)
{
    struct buffer out = {0};

    model_write_json(&out, role, type, message);
    return out.bytes;
}

char *model_to_json(const struct type *type, const void *message)
{
    return model_to_json_for(ROLE_ENGINEER, type, message);
}

static void *allocate(size_t size)
{
    return xrealloc(NULL, size);
}

/* A string that jansson could not allocate would silently be missing from a record. */
__attribute__((constructor)) static void never_drop_values(void)
{
    json_set_alloc_funcs(allocate, free);
}
