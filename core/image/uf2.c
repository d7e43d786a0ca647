/* UF2: blocks of 512 bytes, each with its own address. */
#include "image/parser.h"

#include <endian.h>
#include <stddef.h>

struct block {
    uint32_t magic[2];
    uint32_t flags;
    uint32_t address;
    uint32_t length;
    uint32_t number;
    uint32_t total;
    uint32_t family;
    uint8_t data[476];
    uint32_t end_magic;
};

enum { NOT_MAIN_FLASH = 0x1, FILE_CONTAINER = 0x1000, HAS_FAMILY = 0x2000 };

#define ABSOLUTE_FAMILY 0xE48BFF57

static bool has_magic(const struct block *block)
{
    return le32toh(block->magic[0]) == 0x0A324655 && le32toh(block->magic[1]) == 0x9E5D5157 &&
           le32toh(block->end_magic) == 0x0AB16F30;
}

static uint32_t family_of(const struct block *block)
{
    return le32toh(block->flags) & HAS_FAMILY ? le32toh(block->family) : 0;
}

/*
 * For the RP2350's erratum E10, its tools start a file with the first of two blocks that are full
 * of EF. It only makes the boot ROM set up its flash.
 */
static bool starts_with_erratum_block(const struct block *blocks, size_t count)
{
    return count && has_magic(blocks) && family_of(blocks) == ABSOLUTE_FAMILY && !blocks->number &&
           le32toh(blocks->total) == 2 && le32toh(blocks->length) == 256 &&
           fg_bytes_are(blocks->data, 256, 0xEF) &&
           (count != 2 || family_of(blocks + 1) != ABSOLUTE_FAMILY || !blocks[1].number);
}

/* By two of the first block's three magic numbers, or by the next block that is not blanked. */
bool fg_uf2_seems(const struct fg_mapping *file)
{
    const int magics = fg_file_has(file, 0, "UF2\n", 4) + fg_file_has(file, 4, "WQ]\x9E", 4) +
                       fg_file_has(file, offsetof(struct block, end_magic), "0o\xB1\n", 4);
    struct block block;

    if (magics >= 2)
        return true;
    for (size_t i = 1; i < file->length / sizeof(block); i++) {
        memcpy(&block, file->bytes + i * sizeof(block), sizeof(block));
        if (block.magic[0] != 0 && block.magic[0] != UINT32_MAX)
            return has_magic(&block) && le32toh(block.number) == i;
    }
    return false;
}

uint64_t fg_uf2_length(const struct fg_mapping *file)
{
    const struct block *blocks = (const void *)file->bytes;
    size_t count = 0;

    while (count < file->length / sizeof(*blocks) && has_magic(&blocks[count]))
        count++;
    return count * sizeof(*blocks);
}

static bool check_block(const struct block *block, const struct block *first, size_t count,
                        struct fg_error *error)
{
    if (!has_magic(block))
        return fg_fail(error, FG_BAD_IMAGE, "the UF2 magic numbers are wrong");
    if (le32toh(block->flags) & FILE_CONTAINER)
        return fg_fail(error, FG_BAD_IMAGE, "this UF2 holds files, not a flash image");
    if (family_of(block) != family_of(first))
        return fg_fail(error, FG_BAD_IMAGE,
                       "the file is for two families, 0x%08" PRIX32 " and 0x%08" PRIX32
                       ": give one that has only the chip's",
                       family_of(first), family_of(block));
    if (le32toh(block->length) > sizeof(block->data) || block->total != first->total ||
        le32toh(block->number) >= le32toh(block->total))
        return fg_fail(error, FG_BAD_IMAGE, "its length, number or total is wrong");
    return le32toh(block->total) <= count ||
           fg_fail(error, FG_BAD_IMAGE, "the file is cut short: it has %zu of %" PRIu32 " blocks",
                   count, le32toh(block->total));
}

bool fg_parse_uf2(struct fg_parser *parser, struct fg_error *error)
{
    const struct block *blocks = (const void *)parser->file.bytes;
    size_t count = parser->file.length / sizeof(*blocks);
    FG_AUTO_FREE bool *is_seen = calloc(count + 1, sizeof(bool));

    if (!is_seen)
        return fg_fail_memory(error);
    if (parser->file.length % sizeof(*blocks))
        return fg_fail(error, FG_BAD_IMAGE,
                       "the file is cut short: UF2 comes in whole blocks of 512 bytes");
    parser->unit = "block";
    parser->position = starts_with_erratum_block(blocks, count);
    blocks += parser->position;
    count -= parser->position;
    if (!count)
        return fg_fail(error, FG_BAD_IMAGE, "the file is cut short: it has no block of data");
    for (const struct block *block = blocks; block < blocks + count; block++) {
        parser->position++;
        if (!check_block(block, blocks, count, error))
            return false;
        is_seen[le32toh(block->number)] = true;
        if (!(le32toh(block->flags) & NOT_MAIN_FLASH) &&
            !fg_parser_emit(parser, le32toh(block->address), block->data, le32toh(block->length),
                            error))
            return false;
    }
    parser->position = 0;
    for (uint32_t number = 0; number < le32toh(blocks->total); number++)
        if (!is_seen[number])
            return fg_fail(error, FG_BAD_IMAGE, "the block numbered %" PRIu32 " is missing",
                           number);
    return true;
}
