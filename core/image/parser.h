/* What the format parsers share. Each reports its data, in the file's order, to a sink. */
#pragma once

#include "image/image.h"

struct fg_parser {
    struct fg_mapping file;
    bool (*sink)(struct fg_parser *parser, uint32_t address, const uint8_t *bytes, uint32_t length,
                 struct fg_error *error);
    /* Where the parser is, for messages: "line" 12, or "block" 3. No place if `position` is 0. */
    const char *unit;
    size_t position;
    size_t at; /* of the next line */
};

/* Fails if the bytes pass the end of the 32-bit address space. */
bool fg_parser_emit(struct fg_parser *parser, uint64_t address, const uint8_t *bytes,
                    uint64_t length, struct fg_error *error);

bool fg_parse_hex(struct fg_parser *parser, struct fg_error *error);
bool fg_parse_srec(struct fg_parser *parser, struct fg_error *error);
bool fg_parse_ti_txt(struct fg_parser *parser, struct fg_error *error);
bool fg_parse_uf2(struct fg_parser *parser, struct fg_error *error);
bool fg_parse_elf(struct fg_parser *parser, struct fg_error *error);

#define FG_LINE_SIZE 1024

/*
 * The next line that is not blank, trimmed, from a file in ASCII, UTF-8 or UTF-16 with any line
 * ends. A character that no record can have, or one past the buffer, becomes '?'.
 */
bool fg_parser_line(struct fg_parser *parser, char line[FG_LINE_SIZE]);

/* The bytes of a record's hex digits. `bytes` needs room for FG_LINE_SIZE / 2. */
bool fg_parser_digits(const char *digits, uint8_t *bytes, size_t *length, struct fg_error *error);

/* Checks a record's length against its count, and that its bytes add up to `sum`. */
bool fg_parser_check_record(const uint8_t *bytes, size_t length, size_t overhead, uint8_t sum,
                            struct fg_error *error);

static inline uint32_t fg_big_endian(const uint8_t *bytes, size_t length)
{
    uint32_t value = 0;

    while (length--)
        value = value << 8 | *bytes++;
    return value;
}
