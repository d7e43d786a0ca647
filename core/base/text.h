/* Numbers, hex and text as users type and save them. */
#pragma once

#include "base/error.h"

#define FG_HEX_DIGITS "0123456789abcdefABCDEF"

/* Decimal, or hex after 0x, then K, M or G (KB, KiB...) for powers of 1024. 010 is ten. */
bool fg_parse_number(const char *text, uint64_t max, uint64_t *value);

/* The value of a hex digit, or -1. */
int fg_hex_digit(int character);

/* `text` needs room for 2 * length + 1. Lower case. */
void fg_hex_encode(const uint8_t *bytes, size_t length, char *text);

/* Spaces and colons may stand between bytes. */
bool fg_hex_decode(const char *text, uint8_t *bytes, size_t capacity, size_t *length,
                   struct fg_error *error);

/* The length of the well-formed UTF-8 character at `text`, or 0. */
size_t fg_utf8_length(const char *text, size_t available);

/* Well-formed UTF-8 with no control character. */
bool fg_text_is_plain(const char *text);

/* Cuts spaces, tabs and no-break spaces from both ends, in place. */
char *fg_text_trim(char *text);

enum fg_encoding { FG_ENCODING_BYTES, FG_ENCODING_UTF16LE, FG_ENCODING_UTF16BE };

/* By its byte-order mark, or by a zero in every other byte of its first characters. */
enum fg_encoding fg_text_encoding(const uint8_t *bytes, size_t length);

/*
 * Turns a saved text file into a string with LF line ends, which the caller frees. It takes UTF-8
 * and UTF-16, and drops a byte-order mark and a final Ctrl-Z. Bytes of a legacy code page pass
 * through: the reader decides whether they matter.
 */
bool fg_text_decode(const uint8_t *bytes, size_t length, char **text, struct fg_error *error);

/* Reads a file of at most `max` bytes into memory, which the caller frees. */
bool fg_file_read(const char *path, size_t max, uint8_t **bytes, size_t *length,
                  struct fg_error *error);
