/* The schema and the method table as an OpenAPI 3.1 document of the REST routes. */
#include "api/schema_docs.h"

#include <jansson.h>

static json_t *reference(const char *name)
{
    return json_pack("{so}", "$ref", json_sprintf("#/components/schemas/%s", name));
}

static json_t *reference_to(const struct type *type)
{
    return reference(camel_case(type->name, true).text);
}

static json_t *schema_of_field(const struct field *field)
{
    json_t *choices;

    switch (field->kind) {
    case KIND_flag:
        return json_pack("{ss}", "type", "boolean");
    case KIND_uint32:
        return json_pack("{sssi}", "type", "integer", "minimum", 0);
    case KIND_uint64:
        return json_pack("{s[ss]}", "type", "integer", "string");
    case KIND_real:
        return json_pack("{ss}", "type", "number");
    case KIND_string:
        return json_pack("{ss}", "type", "string");
    case KIND_time:
        return json_pack("{ssss}", "type", "string", "format", "date-time");
    case KIND_bytes:
        return json_pack("{ssss}", "type", "string", "contentEncoding", "base64");
    case KIND_texts:
        return json_pack("{sss{ss}}", "type", "array", "items", "type", "string");
    case KIND_map:
        return json_pack("{sss{ss}}", "type", "object", "additionalProperties", "type", "string");
    case KIND_CHOICE:
        choices = json_array();
        for (size_t i = 1; field->choices()[i]; i++)
            json_array_append_new(choices, json_string(field->choices()[i]));
        return json_pack("{ssso}", "type", "string", "enum", choices);
    case KIND_CHILD:
        return reference_to(field->type());
    default:
        return json_pack("{ssso}", "type", "array", "items", reference_to(field->type()));
    }
}

/* The fields that are always sent are required, but only of a message that no request holds. */
static json_t *schema_of_type(const struct type *type, bool is_request)
{
    json_t *properties = json_object();
    json_t *always = json_array();

    FIELDS_EACH(field, type) {
        FG_AUTO_FREE char *doc = catalog_field_doc(field);
        json_t *schema;

        if (is_request && (field->flags & OUT))
            continue;
        schema = schema_of_field(field);
        json_object_set_new(schema, "description", json_string(doc));
        json_object_set_new(properties, camel_case(field->name, false).text, schema);
        if (!is_request && (field->flags & SHOWN) && type != range_type() &&
            type != stuck_bit_type())
            json_array_append_new(always, json_string(camel_case(field->name, false).text));
    }
    return json_pack("{sssssoso}", "type", "object", "description", type->doc, "properties",
                     properties, "required", always);
}

static json_t *parameters_of(const struct method *method, bool has_json_body)
{
    json_t *parameters = json_array();

    FIELDS_EACH(field, method->request()) {
        FG_AUTO_FREE char *hole = xprintf("{%s}", field->name);
        bool is_in_path = strstr(method->path, hole);

        if (is_in_path || (!has_json_body && field->kind != KIND_bytes))
            json_array_append_new(
                parameters, json_pack("{sssssbssso}", "name", camel_case(field->name, false).text,
                                      "in", is_in_path ? "path" : "query", "required", is_in_path,
                                      "description", field->doc, "schema", schema_of_field(field)));
    }
    return parameters;
}

static json_t *content(const char *media_type, json_t *schema)
{
    return json_pack("{s{so}}", media_type, "schema", schema);
}

/* By the word after /v1/ in a route. */
static const struct tag {
    const char *name;
    const char *words;
    const char *doc;
} tags[] = {
    {"Station", "/station/parts/backup/", "The station itself, and the parts that it knows."},
    {"Sockets", "/sockets/", "Sockets, their boards, and simulated chips."},
    {"Images", "/images/", "Files to write, and what was read from chips."},
    {"Jobs", "/jobs/units/events/keptBytes/", "Work on chips, its progress, and its history."},
    {"Serials", "/serialPools/serials/", "Pools of serials, and the ledger."},
    {"Recipes", "/recipes/recipeFiles/", "Steps under a name."},
    {"Lots", "/lots/", "Runs of one recipe on the line."},
    {"Leases", "/leases/", "Taking turns at a socket."},
    {"Fleet", "/fleet/", "All the stations on one NATS."},
    {"Access", "/tokens/auditEntries/", "Tokens and the audit log."},
};

static const char *tag_of(const struct method *method)
{
    const char *word = method->path + strlen("/v1/");
    FG_AUTO_FREE char *wanted = xprintf("/%.*s/", (int)strcspn(word, "/"), word);
    const struct tag *tag = tags + FG_COUNT(tags) - 1;

    while (tag > tags && !strstr(tag->words, wanted))
        tag--;
    return tag->name;
}

/* The first is for a tool that has fetched this from a station, and the other for a saved file. */
static void add_servers_and_tags(json_t *document)
{
    json_t *list = json_array();

    json_object_set_new(
        document, "servers",
        json_pack("[{ssss}{ssss}]", "url", "/", "description", "The station that serves this file.",
                  "url", "http://127.0.0.1:8420", "description", "A station on this machine."));
    for (size_t i = 0; i < FG_COUNT(tags); i++)
        json_array_append_new(
            list, json_pack("{ssss}", "name", tags[i].name, "description", tags[i].doc));
    json_object_set_new(document, "tags", list);
}

static json_t *operation_of(const struct method *method)
{
    const bool has_json_body = strcmp(method->verb, "POST") == 0 && method->kind != METHOD_UPLOAD;
    FG_AUTO_FREE char *request = catalog_request_name(method);
    FG_AUTO_FREE char *doc = catalog_method_doc(method);
    json_t *answer =
        method->kind == METHOD_DOWNLOAD
            ? content("*/*", json_object())
            : content(method->kind == METHOD_STREAM ? "text/event-stream" : "application/json",
                      reference_to(method->response()));
    json_t *operation = json_pack(
        "{sssssssos{s{ssso}s{ssso}}}", "operationId", camel_case(method->name, true).text,
        "summary", doc, "x-role", role_choices()[method->role], "parameters",
        parameters_of(method, has_json_body), "responses", "200", "description",
        method->response()->doc, "content", answer, "default", "description", "A refusal.",
        "content", content("application/json", reference_to(refusal_type())));

    json_object_set_new(operation, "tags", json_pack("[s]", tag_of(method)));
    if (strcmp(method->verb, "POST") == 0)
        json_object_set_new(operation, "requestBody",
                            json_pack("{so}", "content",
                                      has_json_body
                                          ? content("application/json", reference(request))
                                          : content("application/octet-stream", json_object())));
    return operation;
}

char *api_openapi(void)
{
    struct catalog catalog = catalog_gather();
    json_t *schemas = json_object();
    json_t *paths = json_object();
    json_auto_t *document = json_pack(
        "{sss{ssss}sos[{s[]}{}]s{sos{s{ssss}}}}", "openapi", "3.1.0", "info", "title", "Flashgang",
        "version", FLASHGANG_VERSION, "paths", paths, "security", "token", "components", "schemas",
        schemas, "securitySchemes", "token", "type", "http", "scheme", "bearer");

    for (const struct method *method = methods; method->name; method++) {
        FG_AUTO_FREE char *request = catalog_request_name(method);
        char verb[8] = "";

        for (size_t i = 0; method->verb[i]; i++)
            verb[i] = (char)(method->verb[i] - 'A' + 'a');
        if (!json_object_get(paths, method->path))
            json_object_set_new(paths, method->path, json_object());
        json_object_set_new(json_object_get(paths, method->path), verb, operation_of(method));
        json_object_set_new(schemas, request, schema_of_type(method->request(), true));
    }
    LIST_EACH(type, &catalog.types)
        json_object_set_new(schemas, camel_case((*type)->name, true).text,
                            schema_of_type(*type, false));
    free(catalog.types.items);
    add_servers_and_tags(document);
    return json_dumps(document, JSON_INDENT(1));
}
