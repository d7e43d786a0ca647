/* What Intel HEX and S-records have in common: hex digits, a count, a checksum, and comments. */
#include "image/parser.h"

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

bool fg_is_record(const char *digits, size_t overhead, uint8_t sum)
{
    uint8_t bytes[FG_LINE_SIZE / 2];
    struct fg_error ignored;
    size_t length;

    return fg_parser_digits(digits, bytes, &length, &ignored) && length > 3 &&
           fg_parser_check_record(bytes, length, overhead, sum, &ignored);
}

size_t fg_comment_start(const char *line)
{
    size_t at = strcspn(line, ";#/");

    while (line[at] == '/' && line[at + 1] != '/')
        at += 1 + strcspn(line + at + 1, ";#/");
    return at;
}

bool fg_parser_cut_comment(char *line, size_t skipped, size_t overhead, uint8_t sum,
                           struct fg_error *error)
{
    size_t at = fg_comment_start(line);
    char *text = line + at + strspn(line + at, ";#/ ");

    if (!line[at])
        return true;
    text[fg_comment_start(text)] = '\0';
    if (strspn(text, FG_HEX_DIGITS) > skipped &&
        fg_is_record(fg_text_trim(text) + skipped, overhead, sum))
        return fg_fail(error, FG_BAD_IMAGE,
                       "this is no comment, but a record that has lost its first character");
    while (at && line[at - 1] == ' ')
        at--;
    line[at] = '\0';
    return true;
}
