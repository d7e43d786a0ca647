#include "model/json_files.h"

#include <nettle/base64.h>

struct scan {
    const char *at;
    const char *end;
    unpack_sink *sink;
    void *context;
    size_t files;
};

/* Both alphabets count, and the escapes that JSON writers give to a slash and to line ends. */
static char next_digit(struct scan *scan)
{
    char digit = *scan->at++;

    if (digit == '\\' && scan->at < scan->end) {
        digit = *scan->at++;
        return (char)(digit == 'n' || digit == 'r' ? ' ' : digit == '/' ? '/' : '?');
    }
    return (char)(digit == '-' ? '+' : digit == '_' ? '/' : digit);
}

/* From just after the opening quote, up to the closing one. */
static bool decode(struct scan *scan, struct fg_error *error)
{
    struct base64_decode_ctx decoder;
    uint8_t bytes[16 * FG_KIB];
    size_t count = 0;

    base64_decode_init(&decoder);
    while (scan->at < scan->end && *scan->at != '"') {
        int made = base64_decode_single(&decoder, bytes + count, next_digit(scan));

        if (made < 0)
            return fg_fail(error, FG_INVALID_ARGUMENT, "data must be a base64 string");
        count += (size_t)made;
        if (count < sizeof(bytes))
            continue;
        if (!scan->sink(scan->context, scan->files, bytes, count, error))
            return false;
        count = 0;
    }
    if (scan->at == scan->end || decoder.bits == 6)
        return fg_fail(error, FG_INVALID_ARGUMENT, "data is cut short");
    return scan->sink(scan->context, scan->files++, bytes, count, error);
}

static const char *skip_spaces(const char *at, const char *end)
{
    while (at < end && (*at == ' ' || *at == '\t' || *at == '\r' || *at == '\n'))
        at++;
    return at;
}

/* Where the string of a "data" member that starts here has its first character, or NULL. */
static const char *find_data(const char *at, const char *end)
{
    static const char key[] = "\"data\"";

    if ((size_t)(end - at) < strlen(key) || memcmp(at, key, strlen(key)) != 0)
        return NULL;
    at = skip_spaces(at + strlen(key), end);
    if (at == end || *at != ':')
        return NULL;
    at = skip_spaces(at + 1, end);
    return at < end && *at == '"' ? at + 1 : NULL;
}

bool json_unpack_data(const char *text, size_t length, struct buffer *rest, unpack_sink *sink,
                      void *context, struct fg_error *error)
{
    struct scan scan = {text, text + length, sink, context};
    bool is_quoted = false;

    buffer_add(rest, "", 0);
    while (scan.at < scan.end) {
        const char *data = is_quoted ? NULL : find_data(scan.at, scan.end);
        size_t step = data ? (size_t)(data - scan.at)
                           : 1u + (is_quoted && *scan.at == '\\' && scan.at + 1 < scan.end);

        if (rest->length + step > MAX_MESSAGE_BYTES)
            return fg_fail(error, FG_LIMIT_EXCEEDED,
                           "beside its data, the JSON is larger than the limit of %u MiB",
                           MAX_MESSAGE_BYTES / FG_MIB);
        is_quoted ^= *scan.at == '"';
        buffer_add(rest, scan.at, step);
        scan.at += step;
        if (data && !decode(&scan, error))
            return false;
    }
    return true;
}
