/* Firmware files, turned into sorted segments at the addresses that the file gives. */
#pragma once

#include "flash/target.h"
#include "image/formats.h"

/* A whole file, mapped read-only. */
struct fg_mapping {
    const uint8_t *bytes;
    size_t length;
};

bool fg_mapping_open(int fd, struct fg_mapping *mapping, struct fg_error *error);
void fg_mapping_close(struct fg_mapping *mapping);

struct fg_image {
    struct fg_segment *segments; /* no two touch; the last may end at 4 GiB */
    size_t count;
    struct fg_mapping data;
};

/*
 * Decoded bytes go to `scratch_fd`, an empty file that is mapped afterwards, so that an image
 * takes no heap beyond its list of segments. A raw format is mapped itself, and needs no scratch
 * file. Both descriptors stay the caller's.
 */
bool fg_image_load(int fd, enum fg_format format, int scratch_fd, struct fg_image *image,
                   struct fg_error *error);
/* Reverses the bits of each byte, by way of another such file. On failure the image is freed. */
bool fg_image_reverse_bits(struct fg_image *image, int scratch_fd, struct fg_error *error);
void fg_image_free(struct fg_image *image);

#define FG_SHA256_TEXT 65

/* Over the data bytes in the order of their addresses, with gaps left out. */
struct fg_checksums {
    uint64_t size;
    uint32_t crc32;
    uint32_t byte_sum;
    char sha256[FG_SHA256_TEXT];
};

struct fg_checksums fg_image_checksums(const struct fg_image *image);
void fg_sha256_text(const uint8_t *bytes, size_t length, char text[FG_SHA256_TEXT]);

/* As BIN (gaps become FF), HEX or SREC, with `offset` added to each address. */
bool fg_image_save(const struct fg_image *image, enum fg_format format, uint32_t offset, FILE *file,
                   struct fg_error *error);
