/* Messages from protobuf's binary form, under the rules that JSON has for their values. */
#include "common/threads.h"
#include "model/binary.h"
#include "model/field_access.h"
#include "model/reader.h"

#include <math.h>

/* An item of two bytes may cost a hundred as a struct. */
#define MAX_ITEMS 25000
#define LARGE_BYTES (4 * FG_KIB)
#define MAX_MAP_ENTRIES 1000
#define MAX_SECONDS INT64_C(253402300799) /* the end of the year 9999 */

struct binary_reader {
    struct reader base;
    size_t items;
};

static bool read_message(struct binary_reader *self, const struct type *type, void *message,
                         struct pb_input input, bool is_strict);

static bool take_field(struct reader *reader, struct pb_input *input, struct pb_field *found)
{
    return pb_take_field(input, found, reader->error) ||
           (reader->path[0] && fg_fail_in(reader->error, "%s", reader->path));
}

static bool read_text(struct reader *reader, const struct pb_field *found, char **text)
{
    text_replace(text, pb_text_of(found));
    return *text || reader_expect(reader, "UTF-8 text with no zero byte");
}

static bool read_real(struct reader *reader, uint64_t bits, double *value)
{
    memcpy(value, &bits, sizeof(*value));
    return (isfinite(*value) && *value >= 0) || reader_expect(reader, "a number, and not negative");
}

static bool read_time(struct reader *reader, struct pb_input input, int64_t *ms)
{
    uint64_t seconds = (uint64_t)*ms / 1000;
    uint64_t nanos = (uint64_t)*ms % 1000 * 1000000;
    struct pb_field found;

    while (input.left) {
        if (!take_field(reader, &input, &found))
            return false;
        if (found.wire == PB_VARINT && found.number <= TIMESTAMP_NANOS)
            *(found.number == TIMESTAMP_SECONDS ? &seconds : &nanos) = found.value;
    }
    if (seconds > MAX_SECONDS || nanos >= 1000000000)
        return reader_expect(reader, "a time from 1970 to 9999");
    *ms = (int64_t)(seconds * 1000 + nanos / 1000000);
    return true;
}

static bool refuse_unknown(struct reader *reader, unsigned number)
{
    return fg_fail(reader->error, FG_INVALID_ARGUMENT,
                   "%s has a field %u, which this station does not know: is the client's .proto "
                   "file of a later release?",
                   reader->path[0] ? reader->path : "the request", number);
}

/* A key that comes twice has the later value. */
static bool read_map_entry(struct reader *reader, struct pb_input input, struct map *map,
                           bool is_strict)
{
    FG_AUTO_FREE char *key = xstrdup("");
    FG_AUTO_FREE char *value = xstrdup("");
    struct pb_field found;

    while (input.left) {
        if (!take_field(reader, &input, &found))
            return false;
        if (found.number > MAP_VALUE && is_strict)
            return refuse_unknown(reader, found.number);
        if (found.number <= MAP_VALUE &&
            !read_text(reader, &found, found.number == MAP_KEY ? &key : &value))
            return false;
    }
    LIST_EACH(entry, map) {
        if (text_equal(entry->key, key)) {
            text_replace(&entry->value, FG_STEAL(value));
            return true;
        }
    }
    if (map->count == MAX_MAP_ENTRIES)
        return fg_fail(reader->error, FG_LIMIT_EXCEEDED, "%s has more than %d entries",
                       reader->path, MAX_MAP_ENTRIES);
    *LIST_ADD(map) = (struct map_entry){FG_STEAL(key), FG_STEAL(value)};
    return true;
}

/* Protobuf leaves out a 0 and a "", so a range made of unset variables looks like no range. */
static bool check_range(struct reader *reader, const struct range *range)
{
    return range->start || range->has_length || range->region ||
           reader_refuse_empty(reader, "it a length or a region");
}

static bool count_item(struct binary_reader *self)
{
    return ++self->items <= MAX_ITEMS || self->base.sender == FROM_STORE ||
           fg_fail(self->base.error, FG_LIMIT_EXCEEDED,
                   "the message's lists have more than %d items", MAX_ITEMS);
}

static bool read_item(struct binary_reader *self, const struct field *field, void *message,
                      const struct pb_field *found, bool is_strict)
{
    struct reader *reader = &self->base;
    struct any_list *list = &AT(struct any_list, message, field);
    void *item;

    reader_enter_item(reader, strlen(reader->path), list->count);
    if (field->kind == KIND_texts)
        return found->bytes.left || reader->sender != FROM_CLIENT
                   ? read_text(reader, found, LIST_ADD(&AT(struct texts, message, field)))
                   : reader_refuse_empty(reader, "it a value, or leave it out");
    item = list_add(&list->items, &list->count, field->type()->size);
    return read_message(self, field->type(), item, found->bytes, is_strict) &&
           (!is_strict || field->type != range_type || check_range(reader, item));
}

static bool read_value(struct reader *reader, const struct field *field, void *message,
                       const struct pb_field *found)
{
    FG_AUTO_FREE char *text = NULL;

    model_clear_field(field, message);
    if (field->flags & HAS_FLAG)
        *has_flag_of(field, message) = true;
    switch (field->kind) {
    case KIND_flag:
        AT(bool, message, field) = found->value;
        return true;
    case KIND_uint32:
        /* Protobuf's own readers drop the upper bits, which would give another address. */
        AT(uint32_t, message, field) = (uint32_t)found->value;
        return found->value <= UINT32_MAX ||
               reader_expect(reader, "a whole number from 0 to 4294967295");
    case KIND_uint64:
        AT(uint64_t, message, field) = found->value;
        return true;
    case KIND_real:
        return read_real(reader, found->value, &AT(double, message, field));
    case KIND_CHOICE:
        return read_text(reader, found, &text) &&
               reader_choose(reader, field, text, &AT(any_choice, message, field));
    case KIND_string:
        return !found->bytes.left || read_text(reader, found, &AT(char *, message, field));
    default:
        if (found->bytes.left)
            AT(struct bytes, message, field) = (struct bytes){
                memcpy(xcalloc(found->bytes.left, 1), found->bytes.at, found->bytes.left),
                found->bytes.left};
        return true;
    }
}

static enum pb_wire wire_of(enum field_kind kind)
{
    if (kind == KIND_flag || kind == KIND_uint32 || kind == KIND_uint64)
        return PB_VARINT;
    return kind == KIND_real ? PB_FIXED64 : PB_BYTES;
}

static bool read_field(struct binary_reader *self, const struct field *field, void *message,
                       const struct pb_field *found, bool is_strict)
{
    struct reader *reader = &self->base;

    if (found->wire != wire_of(field->kind))
        return reader_expect(reader, "of the type that the .proto file gives it");
    switch (field->kind) {
    case KIND_time:
        return read_time(reader, found->bytes, &AT(int64_t, message, field));
    case KIND_map:
        return count_item(self) &&
               read_map_entry(reader, found->bytes, &AT(struct map, message, field), is_strict);
    case KIND_texts:
    case KIND_LIST:
        return count_item(self) && read_item(self, field, message, found, is_strict);
    case KIND_CHILD:
        /* One that comes twice is merged. */
        if (!AT(any_child, message, field))
            AT(any_child, message, field) = xcalloc(1, field->type()->size);
        return read_message(self, field->type(), AT(any_child, message, field), found->bytes,
                            is_strict);
    default:
        return read_value(reader, field, message, found);
    }
}

static const struct field *find_field(const struct type *type, unsigned number)
{
    FIELDS_EACH(field, type)
        if (field->number == number)
            return field;
    return NULL;
}

static bool read_message(struct binary_reader *self, const struct type *type, void *message,
                         struct pb_input input, bool is_strict)
{
    struct reader *reader = &self->base;
    const size_t end = strlen(reader->path);
    const struct field *empty_region = NULL;
    bool has_address = false;
    struct pb_field found;

    /* A step that is half understood must not run. */
    is_strict |= reader->sender != FROM_STORE && (type == job_type() || type == recipe_type());
    for (; input.left; reader->path[end] = '\0') {
        const struct field *field;

        if (!take_field(reader, &input, &found))
            return false;
        field = find_field(type, found.number);
        if (!field && is_strict)
            return refuse_unknown(reader, found.number);
        if (!field)
            continue;
        reader_enter_field(reader, end, camel_case(field->name, false).text);
        if ((field->flags & OUT) && reader->sender == FROM_CLIENT && is_strict)
            return reader_refuse_output(reader);
        if ((field->flags & OUT) && reader->sender != FROM_STORE)
            continue;
        has_address |= field->flags & ADDRESS;
        if (field->flags & REGION)
            empty_region = found.bytes.left ? NULL : field;
        /* Protobuf's own readers keep the last, and so would drop a step unseen. */
        if ((field->flags & ONE_OF) && !model_has(field, message) &&
            !reader_check_alone(reader, type, message))
            return false;
        if (!read_field(self, field, message, &found, is_strict))
            return false;
    }
    if (!empty_region || has_address || reader->sender != FROM_CLIENT)
        return true;
    reader_enter_field(reader, end, empty_region->name);
    return reader_refuse_empty_region(reader);
}

bool model_from_binary(const struct type *type, void *message, const void *bytes, size_t length,
                       enum sender sender, struct fg_error *error)
{
    /* A message can be weighed only once it is built, so large ones are built one at a time. */
    static pthread_mutex_t large = PTHREAD_MUTEX_INITIALIZER;
    struct binary_reader self = {{sender, error}};
    const struct pb_input input = {bytes, length};

    if (length < LARGE_BYTES)
        return read_message(&self, type, message, input, false);
    LOCKED(&large);
    return read_message(&self, type, message, input, false);
}
