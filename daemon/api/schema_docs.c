#include "api/schema_docs.h"

static void add_type(struct catalog *catalog, const struct type *type);

static void add_children(struct catalog *catalog, const struct type *type)
{
    FIELDS_EACH(field, type)
        if (field->type)
            add_type(catalog, field->type());
}

static void add_type(struct catalog *catalog, const struct type *type)
{
    LIST_EACH(known, &catalog->types)
        if (*known == type)
            return;
    *LIST_ADD(&catalog->types) = type;
    add_children(catalog, type);
}

struct catalog catalog_gather(void)
{
    struct catalog catalog = {0};

    for (const struct method *method = methods; method->name; method++) {
        add_children(&catalog, method->request());
        add_type(&catalog, method->response());
    }
    add_type(&catalog, refusal_type());
    return catalog;
}

char *catalog_request_name(const struct method *method)
{
    return xprintf("%sRequest", camel_case(method->name, true).text);
}

struct name_text catalog_field_name(const struct field *field)
{
    const size_t length = strlen(field->name);
    struct name_text name = {0};

    memcpy(name.text, field->name,
           FG_MIN(length - (field->name[length - 1] == '_'), sizeof(name.text) - 1));
    return name;
}

char *catalog_field_doc(const struct field *field)
{
    struct buffer doc = {0};

    buffer_printf(&doc, "%s", field->doc);
    for (size_t i = 1; field->choices && field->choices()[i]; i++)
        buffer_printf(&doc, "%s%s%s", i == 1 ? " One of " : ", ", field->choices()[i],
                      field->choices()[i + 1] ? "" : ".");
    if (field->flags & CONTENTS)
        buffer_printf(&doc, " Only an engineer is shown it.");
    if (field->flags & KEYED)
        buffer_printf(&doc, " Of a provisioned unit, only an engineer is shown it.");
    return doc.bytes;
}

char *catalog_method_doc(const struct method *method)
{
    return xprintf("%s Role: %s.", method->doc, role_choices()[method->role]);
}
