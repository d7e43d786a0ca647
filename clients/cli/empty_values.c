#include "empty_values.h"

bool has_empty_piece(const char *value)
{
    AUTO_TEXTS pieces = texts_split(value, ",");
    size_t commas = 0;

    for (; *value; value++)
        commas += *value == ',';
    return pieces.count <= commas;
}

static bool is_empty_text(const json_t *value)
{
    return text_equal(json_string_value(value), "");
}

static bool is_given(const json_t *value)
{
    return value && !json_is_null(value) && !is_empty_text(value);
}

static bool is_address(const char *key)
{
    return text_equal(key, "start") || text_equal(key, "length") || text_equal(key, "offset");
}

static bool has_address(json_t *object)
{
    const char *key;
    json_t *value;

    json_object_foreach(object, key, value)
        if (is_address(key) && is_given(value))
            return true;
    return false;
}

static bool is_empty_member(json_t *object, const char *key, const json_t *value)
{
    if (text_equal(key, "region"))
        return !is_given(value) && !has_address(object);
    return is_address(key) && is_empty_text(value);
}

/* The path from `json` to its first empty value, which the caller frees, or NULL. */
static char *find_empty(json_t *json)
{
    const char *key;
    json_t *value;

    JSON_EACH(item, json) {
        FG_AUTO_FREE char *rest = is_empty_text(item.value) ? xstrdup("") : find_empty(item.value);

        if (rest)
            return xprintf("[%zu]%s", item.count - 1, rest);
    }
    json_object_foreach(json, key, value) {
        FG_AUTO_FREE char *rest =
            is_empty_member(json, key, value) ? xstrdup("") : find_empty(value);

        if (rest)
            return xprintf(".%s%s", key, rest);
    }
    return NULL;
}

enum exit_status check_empty_values(json_t *request, const char *file)
{
    FG_AUTO_FREE char *path = find_empty(request);

    return path ? cli_fail(EXIT_REFUSED, "%s: %s is empty: give it a value, or leave it out", file,
                           path + 1)
                : EXIT_PASSED;
}
