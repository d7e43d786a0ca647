#include "base/text.h"
#include "common/threads.h"
#include "common/times.h"
#include "model/json.h"
#include "model/reader.h"

#include <jansson.h>
#include <math.h>
#include <nettle/base64.h>

#define MAX_DEPTH 32
#define LARGE_BYTES (4 * FG_KIB)
/* Each value costs far more as a tree than as text. */
#define MAX_CLIENT_VALUES 100000

static bool read_message(struct reader *reader, const struct type *type, void *message,
                         json_t *json);

static bool is_empty_text(const json_t *json)
{
    return text_equal(json_string_value(json), "");
}

/* A MAC address is a number too, so that a pool can count from one. */
static bool parse_mac(const char *text, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < 6; i++, text += 3) {
        if (strspn(text, FG_HEX_DIGITS) != 2 ||
            (i < 5 ? text[2] != ':' && text[2] != '-' : text[2]))
            return false;
        *value = *value << 8 | (unsigned)(fg_hex_digit(text[0]) * 16 + fg_hex_digit(text[1]));
    }
    return true;
}

static bool read_integer(struct reader *reader, json_t *json, uint64_t max, uint64_t *value)
{
    const char *text = json_string_value(json);
    double real = json_real_value(json);
    char what[120];

    if (is_empty_text(json))
        return reader_refuse_empty(reader, "a number, or leave it out");
    if (json_is_integer(json) && json_integer_value(json) >= 0)
        *value = (uint64_t)json_integer_value(json);
    else if (json_is_real(json) && real >= 0 && real < 0x1p53 && real == floor(real))
        *value = (uint64_t)real;
    else if (!text || !(fg_parse_number(text, max, value) || parse_mac(text, value)))
        json = NULL;
    snprintf(what, sizeof(what),
             "a whole number from 0 to %" PRIu64 ", such as 4096, \"0x1000\" or \"4K\"", max);
    return (json && *value <= max) || reader_expect(reader, what);
}

static bool read_real(struct reader *reader, json_t *json, double *value)
{
    const char *text = json_string_value(json);
    char *end = NULL;

    if (is_empty_text(json))
        return reader_refuse_empty(reader, "a number, or leave it out");
    *value = text ? strtod(text, &end) : json_number_value(json);
    return ((text ? !*end : json_is_number(json)) && isfinite(*value) && *value >= 0) ||
           reader_expect(reader, "a number, and not negative");
}

static bool read_string(struct reader *reader, json_t *json, char **value)
{
    if (!json_is_string(json))
        return reader_expect(reader, "a string");
    *value = xstrdup(json_string_value(json));
    return true;
}

static bool read_bytes(struct reader *reader, json_t *json, struct bytes *bytes)
{
    const char *text = json_string_value(json);
    struct base64_decode_ctx decoder;

    if (!text)
        return reader_expect(reader, "a base64 string");
    (strpbrk(text, "-_") ? base64url_decode_init : base64_decode_init)(&decoder);
    bytes->data = xcalloc(BASE64_DECODE_LENGTH(strlen(text)), 1);
    return (base64_decode_update(&decoder, &bytes->length, bytes->data, strlen(text), text) &&
            decoder.bits != 6) ||
           reader_expect(reader, "a base64 string");
}

static bool read_map(struct reader *reader, json_t *json, struct map *map)
{
    size_t end = strlen(reader->path);
    const char *key;
    json_t *value;

    if (!json_is_object(json))
        return reader_expect(reader, "an object");
    json_object_foreach(json, key, value) {
        struct map_entry *entry = LIST_ADD(map);

        entry->key = xstrdup(key);
        reader_enter_field(reader, end, key);
        if (!read_string(reader, value, &entry->value))
            return false;
    }
    return true;
}

static bool read_item(struct reader *reader, json_t *json, struct texts *texts)
{
    if (reader->sender == FROM_CLIENT && is_empty_text(json))
        return reader_refuse_empty(reader, "it a value, or leave it out");
    return read_string(reader, json, LIST_ADD(texts));
}

static bool read_list(struct reader *reader, const struct field *field, void *message, json_t *json)
{
    struct any_list *list = &AT(struct any_list, message, field);
    size_t end = strlen(reader->path);
    size_t index;
    json_t *item;

    if (!json_is_array(json))
        return reader_expect(reader, "a list");
    json_array_foreach(json, index, item) {
        reader_enter_item(reader, end, index);
        if (field->kind == KIND_texts
                ? !read_item(reader, item, &AT(struct texts, message, field))
                : !read_message(reader, field->type(),
                                list_add(&list->items, &list->count, field->type()->size), item))
            return false;
    }
    return true;
}

static bool read_field(struct reader *reader, const struct field *field, void *message,
                       json_t *json)
{
    uint64_t number = 0;
    bool ok;

    model_clear_field(field, message);
    if (field->flags & HAS_FLAG)
        *has_flag_of(field, message) = true;
    switch (field->kind) {
    case KIND_flag:
        AT(bool, message, field) = json_is_true(json);
        return json_is_boolean(json) || reader_expect(reader, "true or false");
    case KIND_uint32:
        ok = read_integer(reader, json, UINT32_MAX, &number);
        AT(uint32_t, message, field) = (uint32_t)number;
        return ok;
    case KIND_uint64:
        return read_integer(reader, json, UINT64_MAX, &AT(uint64_t, message, field));
    case KIND_real:
        return read_real(reader, json, &AT(double, message, field));
    case KIND_string:
        return is_empty_text(json) || read_string(reader, json, &AT(char *, message, field));
    case KIND_time:
        return time_parse(text_or(json_string_value(json), ""), &AT(int64_t, message, field)) ||
               reader_expect(reader, "a time such as 2030-01-31T08:00:00Z");
    case KIND_bytes:
        return read_bytes(reader, json, &AT(struct bytes, message, field));
    case KIND_map:
        return read_map(reader, json, &AT(struct map, message, field));
    case KIND_CHOICE:
        return reader_choose(reader, field, json_string_value(json),
                             &AT(any_choice, message, field));
    case KIND_CHILD:
        AT(any_child, message, field) = xcalloc(1, field->type()->size);
        return read_message(reader, field->type(), AT(any_child, message, field), json);
    default:
        return read_list(reader, field, message, json);
    }
}

/* Both spellings count: requestId and request_id. */
static bool is_named(const struct field *field, const char *key)
{
    return *key == *field->name &&
           (strcmp(camel_case(field->name, false).text, key) == 0 || strcmp(field->name, key) == 0);
}

static const struct field *find_field(struct reader *reader, const struct type *type,
                                      const char *key)
{
    FIELDS_EACH(field, type) {
        if (!is_named(field, key))
            continue;
        if (!(field->flags & OUT) || reader->sender != FROM_CLIENT)
            return field;
        reader_refuse_output(reader);
        return NULL;
    }
    fg_error_set(reader->error, FG_INVALID_ARGUMENT, "unknown field \"%s\"; %s", reader->path,
                 type->fields->name ? "the fields there are" : "none belongs there");
    FIELDS_EACH(field, type)
        if (!(field->flags & OUT))
            fg_error_append(reader->error, " %s", camel_case(field->name, false).text);
    return NULL;
}

/* A generated client may send every field, and then has a number beside its empty region. */
static bool has_address(const struct type *type, const json_t *json)
{
    FIELDS_EACH(field, type) {
        const json_t *value = field->flags & ADDRESS ? json_object_get(json, field->name) : NULL;

        if (value && !json_is_null(value))
            return true;
    }
    return false;
}

static bool read_message(struct reader *reader, const struct type *type, void *message,
                         json_t *json)
{
    size_t end = strlen(reader->path);
    const char *key;
    json_t *value;

    if (!json_is_object(json))
        return reader_expect(reader, "a JSON object");
    json_object_foreach(json, key, value) {
        const struct field *field;

        reader_enter_field(reader, end, key);
        field = find_field(reader, type, key);
        if (!field && reader->sender != FROM_STORE)
            return false;
        if (reader->sender == FROM_CLIENT && (field->flags & REGION) &&
            (json_is_null(value) || is_empty_text(value)) && !has_address(type, json))
            return reader_refuse_empty_region(reader);
        if (!field || json_is_null(value) || (reader->sender == FROM_PEER && (field->flags & OUT)))
            continue;
        if ((field->flags & ONE_OF) && !reader_check_alone(reader, type, message))
            return false;
        if (strcmp(key, field->name) != 0 && json_object_get(json, field->name))
            return fg_fail(reader->error, FG_INVALID_ARGUMENT, "%s is given twice", reader->path);
        if (!read_field(reader, field, message, value))
            return false;
    }
    return true;
}

static bool check_bounds(const char *text, size_t length, struct fg_error *error)
{
    size_t values = 0;
    size_t depth = 0;
    bool is_quoted = false;

    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"')
            is_quoted = !is_quoted;
        else if (is_quoted)
            i += text[i] == '\\';
        else if ((text[i] == '[' || text[i] == '{') && ++depth > MAX_DEPTH)
            return fg_fail(error, FG_INVALID_ARGUMENT, "the JSON is nested more than %d deep",
                           MAX_DEPTH);
        else if (text[i] == ']' || text[i] == '}')
            depth -= depth > 0;
        if (!is_quoted && strchr(",[{", text[i]) && ++values > MAX_CLIENT_VALUES)
            return fg_fail(error, FG_LIMIT_EXCEEDED, "the JSON has more than %d values",
                           MAX_CLIENT_VALUES);
    }
    return true;
}

static bool parse(const struct type *type, void *message, const char *text, size_t length,
                  enum sender sender, struct fg_error *error)
{
    struct reader reader = {sender, error};
    json_auto_t *json = NULL;
    json_error_t cause;

    if (sender != FROM_STORE && !check_bounds(text, length, error))
        return false;
    json = json_loadb(text, length, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &cause);
    if (!json)
        return fg_fail(error, FG_INVALID_ARGUMENT, "bad JSON at line %d, column %d: %s", cause.line,
                       cause.column, cause.text);
    return read_message(&reader, type, message, json);
}

bool model_from_json(const struct type *type, void *message, const char *text, size_t length,
                     enum sender sender, struct fg_error *error)
{
    /* A tree takes up to eighty times its text, so large ones are built one at a time. */
    static pthread_mutex_t large = PTHREAD_MUTEX_INITIALIZER;

    if (sender == FROM_STORE || length < LARGE_BYTES)
        return parse(type, message, text, length, sender, error);
    LOCKED(&large);
    return parse(type, message, text, length, sender, error);
}

bool model_set_text(const struct type *type, void *message, const char *name, const char *text,
                    struct fg_error *error)
{
    struct reader reader = {FROM_CLIENT, error};
    json_auto_t *json = json_string(text);
    const struct field *field;

    snprintf(reader.path, sizeof(reader.path), "%.60s", name);
    field = find_field(&reader, type, name);
    if (!field)
        return false;
    if (!json)
        return reader_expect(&reader, "UTF-8");
    if (field->kind == KIND_texts)
        return read_item(&reader, json, &AT(struct texts, message, field));
    if (field->kind == KIND_flag && (text_equal(text, "true") || text_equal(text, "false")))
        return read_field(&reader, field, message, json_boolean(*text == 't'));
    return read_field(&reader, field, message, json);
}
