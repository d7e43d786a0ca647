#include "base/text.h"
#include "image/image.h"

#include <nettle/sha2.h>
#include <zlib.h>

static void finish(struct sha256_ctx *hash, char text[FG_SHA256_TEXT])
{
    uint8_t digest[SHA256_DIGEST_SIZE];

    sha256_digest(hash, sizeof(digest), digest);
    fg_hex_encode(digest, sizeof(digest), text);
}

void fg_sha256_text(const uint8_t *bytes, size_t length, char text[FG_SHA256_TEXT])
{
    struct sha256_ctx hash;

    sha256_init(&hash);
    if (length)
        sha256_update(&hash, length, bytes);
    finish(&hash, text);
}

struct fg_checksums fg_image_checksums(const struct fg_image *image)
{
    struct fg_checksums sums = {0};
    struct sha256_ctx hash;

    sha256_init(&hash);
    for (size_t i = 0; i < image->count; i++) {
        const struct fg_segment *segment = &image->segments[i];
        uint32_t sum = 0;

        sha256_update(&hash, segment->length, segment->data);
        sums.crc32 = (uint32_t)crc32(sums.crc32, segment->data, segment->length);
        for (uint32_t at = 0; at < segment->length; at++)
            sum += segment->data[at];
        sums.byte_sum += sum;
        sums.size += segment->length;
    }
    finish(&hash, sums.sha256);
    return sums;
}
