/* Reading the lines of a text image in place, however large the file is. */
#include "base/text.h"
#include "image/parser.h"

#define CTRL_Z 0x1A
#define MARK 0xFEFF
#define NO_BREAK_SPACE 0xA0

/* Gives the character at `*at`, as far as a record cares, and moves past it. */
static unsigned next_character(const struct fg_mapping *file, enum fg_encoding encoding, size_t *at)
{
    const uint8_t *bytes = file->bytes + *at;
    size_t left = file->length - *at;

    if (encoding != FG_ENCODING_BYTES && left >= 2) {
        *at += 2;
        return encoding == FG_ENCODING_UTF16LE ? bytes[0] | bytes[1] << 8u
                                               : bytes[1] | bytes[0] << 8u;
    }
    if (left >= 3 && bytes[0] == 0xEF && bytes[1] == 0xBB && bytes[2] == 0xBF) {
        *at += 3;
        return MARK;
    }
    if (left >= 2 && bytes[0] == 0xC2 && bytes[1] == NO_BREAK_SPACE) {
        *at += 2;
        return NO_BREAK_SPACE;
    }
    *at += 1;
    return bytes[0];
}

bool fg_parser_line(struct fg_parser *parser, char line[FG_LINE_SIZE])
{
    const struct fg_mapping *file = &parser->file;
    const enum fg_encoding encoding = fg_text_encoding(file->bytes, file->length);
    size_t end = 0;

    parser->unit = "line";
    while (!end && parser->at < file->length) {
        size_t length = 0;
        unsigned character = 0;
        size_t after;

        parser->position++;
        while (parser->at < file->length && character != '\n' && character != '\r') {
            character = next_character(file, encoding, &parser->at);
            if (character > ' ' && character < 0x7F) {
                line[length] = (char)(length == FG_LINE_SIZE - 2 ? '?' : character);
            } else if (character == MARK || character == NO_BREAK_SPACE || character == CTRL_Z ||
                       (character && character <= ' ' && strchr(" \t\r\n", (int)character))) {
                if (length && length < FG_LINE_SIZE - 2)
                    line[length++] = ' ';
                continue;
            } else {
                line[length] = '?';
            }
            end = length + 1;
            length = FG_MIN(end, FG_LINE_SIZE - 2);
        }
        after = parser->at;
        if (character == '\r' && after < file->length &&
            next_character(file, encoding, &after) == '\n')
            parser->at = after;
    }
    line[end] = '\0';
    return end != 0;
}

bool fg_parser_digits(const char *digits, uint8_t *bytes, size_t *length, struct fg_error *error)
{
    for (*length = 0; *digits; digits += 2) {
        int high = fg_hex_digit((unsigned char)digits[0]);
        int low = fg_hex_digit((unsigned char)digits[1]);

        if (high >= 0 && !digits[1])
            return fg_fail(error, FG_BAD_IMAGE, "the record is cut short, in the middle of a byte");
        if (high < 0 || low < 0)
            return fg_fail(error, FG_BAD_IMAGE, "'%c' is not a hex digit", digits[high >= 0]);
        bytes[(*length)++] = (uint8_t)(high * 16 + low);
    }
    return true;
}

bool fg_parser_check_record(const uint8_t *bytes, size_t length, size_t overhead, uint8_t sum,
                            struct fg_error *error)
{
    size_t expected = overhead + (length ? bytes[0] : 0);

    if (length != expected)
        return fg_fail(error, FG_BAD_IMAGE, "the record is %s: it has %zu bytes, and needs %zu",
                       length < expected ? "cut short" : "too long", length, expected);
    for (size_t i = 0; i + 1 < length; i++)
        sum -= bytes[i];
    return sum == bytes[length - 1] ||
           fg_fail(error, FG_BAD_IMAGE,
                   "bad checksum: the record says %02X, but its bytes give %02X", bytes[length - 1],
                   sum);
}
