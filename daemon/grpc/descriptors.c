#include "grpc/descriptors.h"

#include "api/schema_docs.h"
#include "model/protobuf.h"

/* The numbers of descriptor.proto. Each kind of declaration has its name in field 1. */
enum { NAME = 1 };
enum {
    FILE_PACKAGE = 2,
    FILE_IMPORT,
    FILE_MESSAGE,
    FILE_SERVICE = 6,
    FILE_SOURCE_INFO = 9,
    FILE_SYNTAX = 12
};
enum { MESSAGE_FIELD = 2, MESSAGE_NESTED, MESSAGE_ENUM, MESSAGE_OPTIONS = 7, MESSAGE_ONE_OF };
enum { OPTION_MAP_ENTRY = 7 };
enum {
    FIELD_NUMBER = 3,
    FIELD_LABEL,
    FIELD_TYPE,
    FIELD_TYPE_NAME,
    FIELD_ONE_OF = 9,
    FIELD_JSON_NAME,
    FIELD_IS_OPTIONAL = 17
};
enum { LABEL_SINGLE = 1, LABEL_REPEATED = 3 };
enum value_type {
    TYPE_DOUBLE = 1,
    TYPE_INT64 = 3,
    TYPE_UINT64,
    TYPE_INT32,
    TYPE_BOOL = 8,
    TYPE_STRING,
    TYPE_MESSAGE = 11,
    TYPE_BYTES,
    TYPE_UINT32,
    TYPE_ENUM
};
enum { ENUM_VALUE = 2, VALUE_NUMBER = 2 };
enum { SERVICE_METHOD = 2, METHOD_INPUT = 2, METHOD_OUTPUT, METHOD_STREAMS = 6 };
enum { INFO_LOCATION = 1, LOCATION_PATH = 1, LOCATION_SPAN, LOCATION_COMMENT };

/* A declaration that is being written. It ends with its block. */
struct scope {
    struct proto_file *file;
    struct buffer *comments;
    const struct scope *parent;
    unsigned number; /* of the parent's field that holds it */
    unsigned index;  /* in that field */
    char *name;      /* in full */
    size_t start;
    unsigned children[FILE_SERVICE + 1]; /* by their field's number */
};

static void scope_end(struct scope *scope)
{
    pb_close(&scope->file->bytes, scope->start);
    free(scope->name);
}

#define AUTO_SCOPE __attribute__((cleanup(scope_end))) struct scope

static void put_path(struct buffer *out, const struct scope *scope)
{
    if (!scope->parent)
        return;
    put_path(out, scope->parent);
    pb_put_varint(out, scope->number);
    pb_put_varint(out, scope->index);
}

static void put_comment(const struct scope *scope, const char *doc)
{
    FG_AUTO_FREE char *text = xprintf(" %s\n", doc);
    struct buffer *out = scope->comments;
    const size_t location = pb_open(out, INFO_LOCATION);
    const size_t path = pb_open(out, LOCATION_PATH);

    put_path(out, scope);
    pb_close(out, path);
    /* A location must have a line and two columns. */
    pb_put_bytes(out, LOCATION_SPAN, "\0\0\0", 3);
    pb_put_text(out, LOCATION_COMMENT, text);
    pb_close(out, location);
}

static struct scope declare(struct scope *parent, unsigned number, const char *name,
                            const char *doc)
{
    struct proto_file *file = parent->file;
    const struct scope scope = {file,
                                parent->comments,
                                parent,
                                number,
                                parent->children[number]++,
                                xprintf("%s.%s", parent->name, name),
                                pb_open(&file->bytes, number)};

    pb_put_text(&file->bytes, NAME, name);
    texts_add(&file->symbols, scope.name);
    if (doc)
        put_comment(&scope, doc);
    return scope;
}

static void put_type_name(struct buffer *out, unsigned number, const char *within, const char *name)
{
    FG_AUTO_FREE char *full = xprintf(".%s.%s", within, name);

    pb_put_text(out, number, full);
}

struct field_row {
    const char *name;
    unsigned number;
    enum value_type type;
    const char *within; /* the package or message that has its type */
    const char *type_name;
    bool is_repeated;
    bool is_optional;
    unsigned one_of; /* from 1 */
    const char *doc;
};

static void put_field(struct scope *message, struct field_row row)
{
    AUTO_SCOPE field = declare(message, MESSAGE_FIELD, row.name, row.doc);
    struct buffer *out = &field.file->bytes;

    pb_put_number(out, FIELD_NUMBER, row.number);
    pb_put_number(out, FIELD_LABEL, row.is_repeated ? LABEL_REPEATED : LABEL_SINGLE);
    pb_put_number(out, FIELD_TYPE, row.type);
    if (row.type_name)
        put_type_name(out, FIELD_TYPE_NAME, row.within, row.type_name);
    if (row.one_of)
        pb_put_number(out, FIELD_ONE_OF, row.one_of - 1);
    pb_put_text(out, FIELD_JSON_NAME, camel_case(row.name, false).text);
    if (row.is_optional)
        pb_put_number(out, FIELD_IS_OPTIONAL, true);
}

static void put_method(struct scope *service, const char *name, const char *request,
                       const char *response, bool streams, const char *doc)
{
    AUTO_SCOPE method = declare(service, SERVICE_METHOD, name, doc);
    struct proto_file *file = method.file;

    put_type_name(&file->bytes, METHOD_INPUT, file->package, request);
    put_type_name(&file->bytes, METHOD_OUTPUT, file->package, response);
    if (streams)
        pb_put_number(&file->bytes, METHOD_STREAMS, true);
}

static void put_map_entry(struct scope *message, const char *name)
{
    AUTO_SCOPE entry = declare(message, MESSAGE_NESTED, name, NULL);
    struct buffer *out = &entry.file->bytes;
    size_t options;

    put_field(&entry, (struct field_row){"key", MAP_KEY, TYPE_STRING});
    put_field(&entry, (struct field_row){"value", MAP_VALUE, TYPE_STRING});
    options = pb_open(out, MESSAGE_OPTIONS);
    pb_put_number(out, OPTION_MAP_ENTRY, true);
    pb_close(out, options);
}

static void put_one_of(struct scope *message, const char *prefix, const char *name)
{
    FG_AUTO_FREE char *whole = xprintf("%s%s", prefix, name);
    struct buffer *out = &message->file->bytes;
    const size_t start = pb_open(out, MESSAGE_ONE_OF);

    pb_put_text(out, NAME, whole);
    pb_close(out, start);
}

/* An optional field is alone in a oneof, and those come after the one that the schema has. */
static void put_schema_field(struct scope *message, const struct field *field, unsigned *one_ofs)
{
    static const enum value_type types[] = {
        [KIND_flag] = TYPE_BOOL,     [KIND_uint32] = TYPE_UINT32, [KIND_uint64] = TYPE_UINT64,
        [KIND_real] = TYPE_DOUBLE,   [KIND_string] = TYPE_STRING, [KIND_time] = TYPE_MESSAGE,
        [KIND_bytes] = TYPE_BYTES,   [KIND_texts] = TYPE_STRING,  [KIND_map] = TYPE_MESSAGE,
        [KIND_CHOICE] = TYPE_STRING, [KIND_CHILD] = TYPE_MESSAGE, [KIND_LIST] = TYPE_MESSAGE};
    const struct name_text name = catalog_field_name(field);
    FG_AUTO_FREE char *doc = catalog_field_doc(field);
    FG_AUTO_FREE char *type_name = NULL;
    struct field_row row = {name.text,
                            field->number,
                            types[field->kind],
                            message->file->package,
                            .is_optional = field->flags & HAS_FLAG,
                            .doc = doc};

    row.is_repeated =
        field->kind == KIND_texts || field->kind == KIND_map || field->kind == KIND_LIST;
    row.one_of = row.is_optional ? ++*one_ofs : (field->flags & ONE_OF) != 0;
    if (row.is_optional)
        put_one_of(message, "_", name.text);
    if (field->type) {
        type_name = xstrdup(camel_case(field->type()->name, true).text);
    } else if (field->kind == KIND_time) {
        row.within = message->file->import->package;
        type_name = xstrdup("Timestamp");
    } else if (field->kind == KIND_map) {
        row.within = message->name;
        type_name = xprintf("%sEntry", camel_case(field->name, true).text);
        put_map_entry(message, type_name);
    }
    row.type_name = type_name;
    put_field(message, row);
}

/* In the order of the .proto file. */
static void put_schema_message(struct scope *file, const char *name, const struct type *type,
                               unsigned left_out)
{
    AUTO_SCOPE message = declare(file, FILE_MESSAGE, name, type->doc);
    unsigned one_ofs = 0;

    FIELDS_EACH(field, type)
        one_ofs |= (field->flags & ONE_OF) != 0;
    if (one_ofs)
        put_one_of(&message, "", "kind");
    FIELDS_EACH(field, type)
        if (!(field->flags & (left_out | ONE_OF)))
            put_schema_field(&message, field, &one_ofs);
    FIELDS_EACH(field, type)
        if (field->flags & ONE_OF)
            put_schema_field(&message, field, &one_ofs);
}

static void put_programmer(struct scope *file)
{
    struct catalog catalog = catalog_gather();

    for (const struct method *method = methods; method->name; method++) {
        FG_AUTO_FREE char *request = catalog_request_name(method);

        put_schema_message(file, request, method->request(), OUT);
    }
    LIST_EACH(type, &catalog.types)
        put_schema_message(file, camel_case((*type)->name, true).text, *type, 0);
    free(catalog.types.items);

    AUTO_SCOPE service = declare(file, FILE_SERVICE, "Programmer", SERVICE_DOC);
    for (const struct method *method = methods; method->name; method++) {
        FG_AUTO_FREE char *request = catalog_request_name(method);
        FG_AUTO_FREE char *doc = catalog_method_doc(method);

        put_method(&service, camel_case(method->name, true).text, request,
                   camel_case(method->response()->name, true).text, method->kind == METHOD_STREAM,
                   doc);
    }
}

static void put_timestamp(struct scope *file)
{
    AUTO_SCOPE message = declare(file, FILE_MESSAGE, "Timestamp", NULL);

    put_field(&message, (struct field_row){"seconds", TIMESTAMP_SECONDS, TYPE_INT64});
    put_field(&message, (struct field_row){"nanos", TIMESTAMP_NANOS, TYPE_INT32});
}

static void put_health_response(struct scope *file)
{
    static const char *const names[] = {"UNKNOWN", "SERVING", "NOT_SERVING", "SERVICE_UNKNOWN"};
    AUTO_SCOPE message = declare(file, FILE_MESSAGE, "HealthCheckResponse", NULL);

    put_field(&message, (struct field_row){"status", 1, TYPE_ENUM, message.name, "ServingStatus"});

    AUTO_SCOPE status = declare(&message, MESSAGE_ENUM, "ServingStatus", NULL);
    for (size_t i = 0; i < FG_COUNT(names); i++) {
        AUTO_SCOPE value = declare(&status, ENUM_VALUE, names[i], NULL);

        pb_put_number(&value.file->bytes, VALUE_NUMBER, i);
    }
}

static void put_health(struct scope *file)
{
    {
        AUTO_SCOPE request = declare(file, FILE_MESSAGE, "HealthCheckRequest", NULL);

        put_field(&request, (struct field_row){"service", 1, TYPE_STRING});
    }
    put_health_response(file);

    AUTO_SCOPE service = declare(file, FILE_SERVICE, "Health", NULL);
    put_method(&service, "Check", "HealthCheckRequest", "HealthCheckResponse", false, NULL);
    put_method(&service, "Watch", "HealthCheckRequest", "HealthCheckResponse", true, NULL);
}

/* So that a tool can show a refusal's details. */
static void put_error_info(struct scope *file)
{
    AUTO_SCOPE message = declare(file, FILE_MESSAGE, "ErrorInfo", NULL);

    put_field(&message, (struct field_row){"reason", 1, TYPE_STRING});
    put_field(&message, (struct field_row){"domain", 2, TYPE_STRING});
}

static struct {
    struct proto_file file;
    void (*put)(struct scope *file);
} rows[] = {
    {{"google/protobuf/timestamp.proto", "google.protobuf"}, put_timestamp},
    {{"flashgang/v1/programmer.proto", "flashgang.v1", &rows[0].file}, put_programmer},
    {{"grpc/health/v1/health.proto", "grpc.health.v1"}, put_health},
    {{"google/rpc/error_details.proto", "google.rpc"}, put_error_info},
};

static void make_files(void)
{
    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        struct proto_file *file = &rows[i].file;
        AUTO_BUFFER comments = {0};

        pb_put_text(&file->bytes, NAME, file->name);
        pb_put_text(&file->bytes, FILE_PACKAGE, file->package);
        if (file->import)
            pb_put_text(&file->bytes, FILE_IMPORT, file->import->name);
        rows[i].put(&(struct scope){file, &comments, .name = (char *)file->package});
        if (comments.length)
            pb_put_bytes(&file->bytes, FILE_SOURCE_INFO, comments.bytes, comments.length);
        pb_put_text(&file->bytes, FILE_SYNTAX, "proto3");
    }
}

static const struct proto_file *find(const char *name, const char *symbol)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, make_files);
    for (size_t i = 0; i < FG_COUNT(rows); i++)
        if (text_equal(rows[i].file.name, name) || texts_have(&rows[i].file.symbols, symbol))
            return &rows[i].file;
    return NULL;
}

const struct proto_file *proto_file_named(const char *name)
{
    return find(name, NULL);
}

const struct proto_file *proto_file_declaring(const char *symbol)
{
    return find(NULL, symbol);
}
