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

static bool is_blank(unsigned character)
{
    return character == MARK || character == NO_BREAK_SPACE || character == CTRL_Z ||
           (character && character <= ' ' && strchr(" \t\r\n\f", (int)character));
}

static void skip_line_feed(struct fg_parser *parser, enum fg_encoding encoding)
{
    size_t after = parser->at;

    if (after < parser->file.length && next_character(&parser->file, encoding, &after) == '\n')
        parser->at = after;
}

int fg_parser_character(struct fg_parser *parser)
{
    unsigned character;

    if (parser->at == parser->file.length)
        return EOF;
    if (!parser->at)
        parser->encoding = fg_text_encoding(parser->file.bytes, parser->file.length);
    parser->unit = "line";
    parser->position += !parser->is_inside_line;
    character = next_character(&parser->file, parser->encoding, &parser->at);
    if (character == '\r')
        skip_line_feed(parser, parser->encoding);
    parser->is_inside_line = character != '\r' && character != '\n';
    if (!parser->is_inside_line)
        return '\n';
    if (character > ' ' && character < 0x7F)
        return (int)character;
    return is_blank(character) ? ' ' : '?';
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

        parser->position++;
        while (parser->at < file->length && character != '\n' && character != '\r') {
            character = next_character(file, encoding, &parser->at);
            if (character > ' ' && character < 0x7F) {
                line[length] = (char)(length == FG_LINE_SIZE - 2 ? '?' : character);
            } else if (is_blank(character)) {
                if (length && length < FG_LINE_SIZE - 2)
                    line[length++] = ' ';
                continue;
            } else {
                line[length] = '?';
            }
            end = length + 1;
            length = FG_MIN(end, FG_LINE_SIZE - 2);
        }
        if (character == '\r')
            skip_line_feed(parser, encoding);
    }
    line[end] = '\0';
    return end != 0;
}
