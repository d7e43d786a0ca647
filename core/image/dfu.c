/* DFU: raw bytes before a suffix with a CRC, or ST's DfuSe container before the same (UM0391). */
#include "image/parser.h"

#include <zlib.h>

#define SUFFIX_BYTES 16
#define PREFIX_BYTES 11
#define TARGET_BYTES 274
#define ELEMENT_BYTES 8
#define DFUSE_VERSION 0x011A

/* From the start of each. */
enum { SUFFIX_VERSION = 6, SUFFIX_SIGNATURE = 8, SUFFIX_LENGTH = 11, SUFFIX_CRC = 12 };
enum { PREFIX_SIZE = 6, PREFIX_TARGETS = 10, TARGET_SIZE = 266, TARGET_ELEMENTS = 270 };

/* NULL if the file has none. */
static const uint8_t *suffix_at(const struct fg_mapping *file, uint64_t at)
{
    return at + SUFFIX_BYTES <= file->length &&
                   fg_file_has(file, (size_t)at + SUFFIX_SIGNATURE, "UFD", 3) &&
                   file->bytes[at + SUFFIX_LENGTH] >= SUFFIX_BYTES &&
                   file->bytes[at + SUFFIX_VERSION + 1] == 0x01
               ? file->bytes + at
               : NULL;
}

static const uint8_t *suffix_of(const struct fg_mapping *file)
{
    return file->length >= SUFFIX_BYTES ? suffix_at(file, file->length - SUFFIX_BYTES) : NULL;
}

static bool is_dfuse(const struct fg_mapping *file)
{
    return fg_file_has(file, 0, "DfuSe\x01", 6);
}

bool fg_dfu_seems(const struct fg_mapping *file)
{
    return is_dfuse(file) || suffix_of(file);
}

/* Some tools count the suffix in the prefix's size, and some do not. */
uint64_t fg_dfuse_length(const struct fg_mapping *file)
{
    uint64_t size;

    if (!is_dfuse(file) || file->length < PREFIX_BYTES)
        return 0;
    size = fg_little_endian(file->bytes + PREFIX_SIZE, 4);
    return suffix_at(file, size) ? size + SUFFIX_BYTES : size;
}

static bool fail_sizes(struct fg_error *error)
{
    return fg_fail(error, FG_BAD_IMAGE, "the DfuSe sizes and counts do not add up");
}

static bool parse_target(struct fg_parser *parser, size_t *at, size_t end, struct fg_error *error)
{
    const uint8_t *bytes = parser->file.bytes;
    const uint8_t *target = bytes + *at;

    if (end - *at < TARGET_BYTES || memcmp(target, "Target", 6) != 0 ||
        fg_little_endian(target + TARGET_SIZE, 4) > end - *at - TARGET_BYTES)
        return fail_sizes(error);
    *at += TARGET_BYTES;
    end = *at + fg_little_endian(target + TARGET_SIZE, 4);
    for (uint32_t left = fg_little_endian(target + TARGET_ELEMENTS, 4); left; left--) {
        uint32_t length;

        if (end - *at < ELEMENT_BYTES ||
            (length = fg_little_endian(bytes + *at + 4, 4)) > end - *at - ELEMENT_BYTES)
            return fail_sizes(error);
        if (!fg_parser_emit(parser, fg_little_endian(bytes + *at, 4), bytes + *at + ELEMENT_BYTES,
                            length, error))
            return false;
        *at += ELEMENT_BYTES + length;
    }
    return *at == end || fail_sizes(error);
}

static bool parse_dfuse(struct fg_parser *parser, size_t end, struct fg_error *error)
{
    size_t at = PREFIX_BYTES;

    if (!is_dfuse(&parser->file))
        return fg_fail(error, FG_BAD_IMAGE,
                       "the suffix says DfuSe, and the file has no such prefix");
    if (end < PREFIX_BYTES || fg_dfuse_length(&parser->file) != parser->file.length)
        return fail_sizes(error);
    parser->unit = "target";
    while (parser->position < parser->file.bytes[PREFIX_TARGETS]) {
        parser->position++;
        if (!parse_target(parser, &at, end, error))
            return false;
    }
    return at == end || fail_sizes(error);
}

bool fg_parse_dfu(struct fg_parser *parser, struct fg_error *error)
{
    const struct fg_mapping *file = &parser->file;
    const uint8_t *suffix = suffix_of(file);
    uint32_t crc;

    if (!suffix || suffix[SUFFIX_LENGTH] > file->length)
        return fg_fail(error, FG_BAD_IMAGE, "the file has no DFU suffix, and may be cut short");
    crc = ~(uint32_t)crc32(0, file->bytes, (unsigned)file->length - 4);
    if (crc != fg_little_endian(suffix + SUFFIX_CRC, 4))
        return fg_fail(error, FG_BAD_IMAGE,
                       "bad checksum: the suffix says %08" PRIX32 ", but the bytes give %08" PRIX32,
                       fg_little_endian(suffix + SUFFIX_CRC, 4), crc);
    if (is_dfuse(file) || fg_little_endian(suffix + SUFFIX_VERSION, 2) == DFUSE_VERSION)
        return parse_dfuse(parser, file->length - suffix[SUFFIX_LENGTH], error);
    return fg_parser_emit(parser, 0, file->bytes, file->length - suffix[SUFFIX_LENGTH], error);
}
