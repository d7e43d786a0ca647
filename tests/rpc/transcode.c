/*
 * Puts the daemon's two codecs before another implementation. A line of input is a message's name
 * in the .proto file, a space, and the message as JSON or in hex. It is answered in the other form.
 */
#include "api/schema_docs.h"
#include "base/text.h"
#include "model/binary.h"
#include "model/json.h"

static const struct type *type_named(const struct catalog *catalog, const char *name)
{
    LIST_EACH(type, &catalog->types)
        if (text_equal(camel_case((*type)->name, true).text, name))
            return *type;
    for (const struct method *method = methods; method->name; method++) {
        FG_AUTO_FREE char *request = catalog_request_name(method);

        if (text_equal(request, name))
            return method->request();
    }
    abort();
}

static char *transcode(const struct type *type, void *message, const char *text)
{
    FG_AUTO_FREE uint8_t *bytes = xcalloc(strlen(text), 1);
    AUTO_BUFFER out = {0};
    struct fg_error error;
    size_t length = 0;

    if (*text == '{' && model_from_json(type, message, text, strlen(text), FROM_STORE, &error)) {
        model_write_binary(&out, ROLE_ENGINEER, type, message);
        return xhex((const uint8_t *)out.bytes, out.length);
    }
    if (*text != '{' && (!*text || fg_hex_decode(text, bytes, strlen(text), &length, &error)) &&
        model_from_binary(type, message, bytes, length, FROM_STORE, &error))
        return model_to_json(type, message);
    return xprintf("refused: %s", error.message);
}

int main(void)
{
    struct catalog catalog = catalog_gather();
    FG_AUTO_FREE char *line = NULL;
    size_t room;

    while (getline(&line, &room, stdin) > 0) {
        char *text = line;
        const struct type *type = type_named(&catalog, strsep(&text, " "));
        FG_AUTO_FREE void *message = xcalloc(1, type->size);
        FG_AUTO_FREE char *answer = transcode(type, message, strsep(&text, "\n"));

        puts(answer);
        model_clear(type, message);
    }
    free(catalog.types.items);
    return 0;
}
