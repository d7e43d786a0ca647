#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <strings.h>

#define CTRL_Z 0x1A
#define NO_BREAK_SPACE "\xC2\xA0"
#define UTF8_MARK "\xEF\xBB\xBF"

int fg_hex_digit(int character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    character |= 0x20;
    return character >= 'a' && character <= 'f' ? character - 'a' + 10 : -1;
}

bool fg_parse_number(const char *text, uint64_t max, uint64_t *value)
{
    static const char units[] = "KMG";
    int base = strncasecmp(text, "0x", 2) == 0 ? 16 : 10;
    const char *digits = base == 16 ? text + 2 : text;
    const char *at = digits;
    uint64_t number = 0;

    for (int digit; (digit = fg_hex_digit((unsigned char)*at)) >= 0 && digit < base; at++)
        if (__builtin_mul_overflow(number, base, &number) ||
            __builtin_add_overflow(number, digit, &number))
            return false;
    if (at == digits)
        return false;
    at += strspn(at, " ");
    if (*at) {
        const char *unit = strchr(units, toupper((unsigned char)*at));

        if (!unit || (at[1] && strcasecmp(at + 1, "B") != 0 && strcasecmp(at + 1, "iB") != 0) ||
            __builtin_mul_overflow(number, UINT64_C(1024) << (10 * (unit - units)), &number))
            return false;
    }
    *value = number;
    return number <= max;
}

void fg_hex_encode(const uint8_t *bytes, size_t length, char *text)
{
    static const char digits[] = "0123456789abcdef";

    for (size_t i = 0; i < length; i++) {
        *text++ = digits[bytes[i] >> 4];
        *text++ = digits[bytes[i] & 15];
    }
    *text = '\0';
}

bool fg_hex_decode(const char *text, uint8_t *bytes, size_t capacity, size_t *length,
                   struct fg_error *error)
{
    *length = 0;
    for (const char *at = text; *(at += strspn(at, " :")); at += 2) {
        int high = fg_hex_digit((unsigned char)at[0]);
        int low = fg_hex_digit((unsigned char)at[1]);

        if (high < 0 || low < 0)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "expected a pair of hex digits at character %td", at - text + 1);
        if (*length == capacity)
            return fg_fail(error, FG_DOES_NOT_FIT, "longer than %zu bytes", capacity);
        bytes[(*length)++] = (uint8_t)(high * 16 + low);
    }
    return true;
}

size_t fg_utf8_length(const char *text, size_t available)
{
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    uint32_t point = bytes[0] & (0x7Fu >> length);

    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > available)
        return 0;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        point = point << 6 | (bytes[i] & 0x3Fu);
    }
    if (point < lowest[length] || point > 0x10FFFF || (point >= 0xD800 && point <= 0xDFFF))
        return 0;
    return length;
}

bool fg_text_is_plain(const char *text)
{
    for (size_t left = strlen(text), step; left; text += step, left -= step) {
        uint8_t first = (uint8_t)text[0];

        step = fg_utf8_length(text, left);
        if (!step || first < ' ' || first == 0x7F || (first == 0xC2 && (uint8_t)text[1] < 0xA0))
            return false;
    }
    return true;
}

char *fg_text_trim(char *text)
{
    char *end;

    for (;;) {
        text += strspn(text, " \t");
        if (strncmp(text, NO_BREAK_SPACE, 2) != 0)
            break;
        text += 2;
    }
    for (end = text + strlen(text); end > text; *end = '\0') {
        if (end[-1] == ' ' || end[-1] == '\t')
            end--;
        else if (end - text >= 2 && memcmp(end - 2, NO_BREAK_SPACE, 2) == 0)
            end -= 2;
        else
            break;
    }
    return text;
}

enum fg_encoding fg_text_encoding(const uint8_t *bytes, size_t length)
{
    if (length < 4)
        return FG_ENCODING_BYTES;
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]))
        return FG_ENCODING_UTF16LE;
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]))
        return FG_ENCODING_UTF16BE;
    return FG_ENCODING_BYTES;
}

static bool convert(const char *encoding, const uint8_t *bytes, size_t length, char *out,
                    size_t *size, struct fg_error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    char *in = (char *)bytes;
    size_t left = length;
    size_t room = *size;

    if ((intptr_t)converter == -1)
        return fg_fail(error, FG_UNSUPPORTED, "this system cannot convert %s", encoding);
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    *size -= room;
    if (left > 1 || (left == 1 && *in != CTRL_Z))
        return fg_fail(error, FG_INVALID_ARGUMENT, "the %s text is damaged at byte %zu", encoding,
                       length - left);
    return true;
}

bool fg_text_decode(const uint8_t *bytes, size_t length, char **text, struct fg_error *error)
{
    static const char *const names[] = {NULL, "UTF-16LE", "UTF-16BE"};
    const char *encoding = names[fg_text_encoding(bytes, length)];
    size_t size = encoding ? length / 2 * 3 : length;
    FG_AUTO_FREE char *buffer = malloc(size + 1);
    size_t line = 1;
    size_t used = 0;

    if (!buffer)
        return fg_fail_memory(error);
    if (!encoding)
        memcpy(buffer, bytes, length);
    else if (!convert(encoding, bytes, length, buffer, &size, error))
        return false;
    for (size_t end = size; end && strchr("\r\n \x1A", buffer[end - 1]); end--)
        if (buffer[end - 1] == CTRL_Z)
            size = end - 1;
    buffer[size] = '\0';

    for (size_t at = 0; at < size; at++) {
        /* Files that were joined with `cat` have a mark at the start of each piece. */
        if ((!used || buffer[used - 1] == '\n') && strncmp(buffer + at, UTF8_MARK, 3) == 0) {
            at += 2;
        } else if (buffer[at] == '\0') {
            return fg_fail(error, FG_INVALID_ARGUMENT, "line %zu: a zero byte, so this is not text",
                           line);
        } else if (buffer[at] != '\r' || buffer[at + 1] != '\n') {
            buffer[used] = (char)(buffer[at] == '\r' ? '\n' : buffer[at]);
            line += buffer[used++] == '\n';
        }
    }
    buffer[used] = '\0';
    *text = FG_STEAL(buffer);
    return true;
}

bool fg_file_read(const char *path, size_t max, uint8_t **bytes, size_t *length,
                  struct fg_error *error)
{
    FG_AUTO_FCLOSE FILE *file = fopen(path, "rbe");
    FG_AUTO_FREE uint8_t *buffer = NULL;
    size_t used = 0;

    if (!file)
        return fg_fail(error, FG_NOT_FOUND, "cannot open %s: %s", path, strerror(errno));
    for (size_t capacity = 65536; !feof(file); capacity = FG_MIN(capacity * 2, max + 1)) {
        uint8_t *grown = realloc(buffer, capacity);

        if (!grown)
            return fg_fail_memory(error);
        buffer = grown;
        used += fread(buffer + used, 1, capacity - used, file);
        if (ferror(file))
            return fg_fail(error, FG_INVALID_ARGUMENT, "cannot read %s: %s", path, strerror(errno));
        if (used > max)
            return fg_fail(error, FG_LIMIT_EXCEEDED, "%s is larger than the limit of %zu bytes",
                           path, max);
    }
    *bytes = FG_STEAL(buffer);
    *length = used;
    return true;
}
