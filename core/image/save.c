/* Writing an image as a raw binary, Intel HEX or S-records. */
#include "image/image.h"

#include <errno.h>

#define RECORD_BYTES 32u
#define MAX_GAP (256 * FG_MIB)

/* `sum` is what all the record's bytes, the checksum among them, must add up to. */
static void put_record(FILE *file, const char *start, const uint8_t *head, size_t head_length,
                       const uint8_t *data, size_t length, uint8_t sum)
{
    static const char digits[] = "0123456789ABCDEF";
    char line[2 * (RECORD_BYTES + 8)];
    size_t used = 0;

    for (size_t i = 0; i <= head_length + length; i++) {
        uint8_t byte = i < head_length            ? head[i]
                       : i < head_length + length ? data[i - head_length]
                                                  : sum;

        sum -= byte;
        line[used++] = digits[byte >> 4];
        line[used++] = digits[byte & 15];
    }
    fprintf(file, "%s%.*s\n", start, (int)used, line);
}

static void put_hex(FILE *file, uint32_t address, const uint8_t *data, uint32_t length,
                    uint32_t *base)
{
    const uint8_t linear[] = {2, 0, 0, 4, address >> 24, (uint8_t)(address >> 16)};
    const uint8_t head[] = {(uint8_t)length, (uint8_t)(address >> 8), (uint8_t)address, 0};

    if (address >> 16 != *base)
        put_record(file, ":", linear, sizeof(linear), NULL, 0, 0x00);
    *base = address >> 16;
    put_record(file, ":", head, sizeof(head), data, length, 0x00);
}

static void put_srec(FILE *file, uint32_t address, const uint8_t *data, uint32_t length)
{
    const uint8_t head[] = {(uint8_t)(length + 5), address >> 24, (uint8_t)(address >> 16),
                            (uint8_t)(address >> 8), (uint8_t)address};

    put_record(file, "S3", head, sizeof(head), data, length, 0xFF);
}

static void put_records(const struct fg_image *image, enum fg_format format, uint32_t offset,
                        FILE *file)
{
    uint32_t base = 0;

    if (format == FG_FORMAT_SREC)
        fputs("S0030000FC\n", file);
    for (size_t i = 0; i < image->count; i++) {
        const struct fg_segment *segment = &image->segments[i];

        for (uint32_t done = 0, length; done < segment->length; done += length) {
            uint32_t address = offset + segment->start + done;

            length = FG_MIN(segment->length - done, RECORD_BYTES - address % RECORD_BYTES);
            if (format == FG_FORMAT_HEX)
                put_hex(file, address, segment->data + done, length, &base);
            else
                put_srec(file, address, segment->data + done, length);
        }
    }
    fputs(format == FG_FORMAT_HEX ? ":00000001FF\n" : "S70500000000FA\n", file);
}

static void put_binary(const struct fg_image *image, FILE *file)
{
    for (size_t i = 0; i < image->count; i++) {
        const struct fg_segment *segment = &image->segments[i];

        for (uint32_t at = i ? segment[-1].start + segment[-1].length : segment->start;
             at < segment->start; at++)
            putc_unlocked(0xFF, file);
        fwrite(segment->data, 1, segment->length, file);
    }
}

bool fg_image_save(const struct fg_image *image, enum fg_format format, uint32_t offset, FILE *file,
                   struct fg_error *error)
{
    const struct fg_segment *last = &image->segments[image->count - 1];

    if (format != FG_FORMAT_BIN && format != FG_FORMAT_HEX && format != FG_FORMAT_SREC)
        return fg_fail(error, FG_INVALID_ARGUMENT, "an image can be saved as BIN, HEX or SREC");
    if ((uint64_t)offset + last->start + last->length - 1 > UINT32_MAX)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the offset moves bytes past 0xFFFFFFFF");
    if (format == FG_FORMAT_BIN && last->start - image->segments[0].start > MAX_GAP)
        return fg_fail(error, FG_LIMIT_EXCEEDED,
                       "the segments lie too far apart for a binary: save them as HEX or SREC");
    if (format == FG_FORMAT_BIN)
        put_binary(image, file);
    else
        put_records(image, format, offset, file);
    return (fflush(file) == 0 && !ferror(file)) ||
           fg_fail(error, FG_STORAGE_ERROR, "cannot write the file: %s", strerror(errno));
}
