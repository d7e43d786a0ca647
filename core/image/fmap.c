/* FMAP: a header anywhere in the flash, with a list of named areas behind it. */
#include "image/maps.h"
#include "image/parser.h"

#include <ctype.h>

#define SIGNATURE "__FMAP__"
#define SIGNATURE_BYTES 8
#define NAME_BYTES 32
#define HEADER_BYTES 56
#define AREA_BYTES 42
/* Below this distance, one pass through all the bytes is quicker than a read at each place. */
#define SHORTEST_STRIDE (4 * FG_KIB)
#define PIECE_BYTES (64 * FG_KIB)
#define NOWHERE UINT32_MAX

enum { HEADER_MAJOR = 8, HEADER_SIZE = 18, HEADER_NAME = 22, HEADER_AREAS = 54, AREA_NAME = 8 };

/* Firmware that looks for the map has the signature too, with other bytes behind it. */
static bool is_header(const uint8_t *header)
{
    const uint32_t areas = fg_little_endian(header + HEADER_AREAS, 2);
    size_t length = 0;

    if (memcmp(header, SIGNATURE, SIGNATURE_BYTES) != 0)
        return false;
    while (length < NAME_BYTES && isgraph(header[HEADER_NAME + length]))
        length++;
    return header[HEADER_MAJOR] == 1 && areas && length < NAME_BYTES &&
           !header[HEADER_NAME + length] &&
           fg_little_endian(header + HEADER_SIZE, 4) >= HEADER_BYTES + areas * AREA_BYTES;
}

/* Of several maps the one at the roundest address counts, as for cbfstool and flashrom. */
static uint32_t roundness(uint32_t address)
{
    return address ? address & -address : UINT32_MAX;
}

static bool probe(const struct fg_map_source *source, uint32_t address, uint32_t *found,
                  struct fg_error *error)
{
    uint8_t header[HEADER_BYTES];

    if (source->size - address < HEADER_BYTES)
        return true;
    if (!source->read(source->context, (struct fg_range){address, HEADER_BYTES}, header, error))
        return false;
    if (is_header(header))
        *found = address;
    return true;
}

static bool search_round_places(const struct fg_map_source *source, uint32_t *found,
                                struct fg_error *error)
{
    if (!probe(source, 0, found, error))
        return false;
    for (uint32_t stride = 1u << 30; stride >= SHORTEST_STRIDE; stride /= 2)
        for (uint64_t at = stride; *found == NOWHERE && at < source->size;
             at += 2 * (uint64_t)stride)
            if (!probe(source, (uint32_t)at, found, error))
                return false;
    return true;
}

static bool search_all(const struct fg_map_source *source, uint32_t *found, struct fg_error *error)
{
    FG_AUTO_FREE uint8_t *piece = malloc(PIECE_BYTES + HEADER_BYTES);

    if (!piece)
        return fg_fail_memory(error);
    for (uint32_t start = 0; start < source->size; start += PIECE_BYTES) {
        const uint32_t length = FG_MIN(source->size - start, PIECE_BYTES + HEADER_BYTES);

        if (!source->read(source->context, (struct fg_range){start, length}, piece, error))
            return false;
        for (uint32_t at = 0; at + HEADER_BYTES <= length; at++)
            if (piece[at] == SIGNATURE[0] && is_header(piece + at) &&
                (*found == NOWHERE || roundness(start + at) > roundness(*found)))
                *found = start + at;
    }
    return true;
}

static bool read_areas(const struct fg_map_source *source, uint32_t address,
                       struct fg_layout *layout, struct fg_error *error)
{
    uint8_t header[HEADER_BYTES];
    uint32_t length;

    if (!source->read(source->context, (struct fg_range){address, HEADER_BYTES}, header, error))
        return false;
    length = fg_little_endian(header + HEADER_AREAS, 2) * AREA_BYTES;
    if (!length || length > source->size - address - HEADER_BYTES)
        return fg_fail(error, FG_BAD_IMAGE, "the FMAP at " FG_ADDR " is cut short", address);
    layout->text = malloc(length);
    if (!layout->text)
        return fg_fail_memory(error);
    if (!source->read(source->context, (struct fg_range){address + HEADER_BYTES, length},
                      (uint8_t *)layout->text, error))
        return false;
    for (char *area = layout->text; area < layout->text + length; area += AREA_BYTES) {
        const struct fg_range range = {fg_little_endian((uint8_t *)area, 4),
                                       fg_little_endian((uint8_t *)area + 4, 4)};

        area[AREA_NAME + NAME_BYTES] = '\0';
        if (range.length > UINT32_MAX - range.start || !fg_text_is_plain(area + AREA_NAME))
            return fg_fail(error, FG_BAD_IMAGE, "the FMAP at " FG_ADDR " is damaged", address);
        if (!fg_layout_add(layout, area + AREA_NAME, range, error))
            return false;
    }
    fg_layout_finish(layout);
    return true;
}

bool fg_fmap_find(const struct fg_map_source *source, struct fg_layout *layout,
                  struct fg_error *error)
{
    uint32_t found = NOWHERE;

    return search_round_places(source, &found, error) &&
           (found != NOWHERE || search_all(source, &found, error)) &&
           (found == NOWHERE || read_areas(source, found, layout, error));
}
