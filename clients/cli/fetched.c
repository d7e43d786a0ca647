#include "fetched.h"

#include "files.h"

#include <errno.h>
#include <strings.h>

static bool check_hash(int fd, const char *id, struct fg_error *error)
{
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping file = {0};
    char hash[FG_SHA256_TEXT];

    if (!fg_mapping_open(fd, &file, error))
        return false;
    fg_sha256_text(file.bytes, file.length, hash);
    return strcmp(hash, id) == 0 || fg_fail(error, FG_BAD_IMAGE, "it was damaged on the way");
}

/* An image in memory has no hash for its ID. */
static enum exit_status fetch_read(struct cli *cli, const json_t *read, const char *bit_order,
                                   struct fg_image *image)
{
    const char *id = text_at(read, "image");
    FG_AUTO_FCLOSE FILE *file = tmpfile();
    FG_AUTO_FCLOSE FILE *reversed = tmpfile();
    struct fg_error error;
    enum exit_status status;

    if (!file || !reversed)
        return cli_fail(EXIT_REFUSED, "cannot make a temporary file: %s", strerror(errno));
    status = download_into(cli, "/v1/images/%s/content", id, NULL, file, "a temporary file");
    if (status)
        return status;
    if ((flag_at(read, "isInMemory") || check_hash(fileno(file), id, &error)) &&
        fg_image_load(fileno(file), FG_FORMAT_BIN, -1, image, &error) &&
        (strcasecmp(text_or(bit_order, ""), "LSB_FIRST") != 0 ||
         fg_image_reverse_bits(image, fileno(reversed), &error)))
        return EXIT_PASSED;
    return cli_fail(EXIT_REFUSED, "image %.12s: %s", id, error.message);
}

static int segments_by_start(const void *a, const void *b)
{
    const uint32_t left = ((const struct fg_segment *)a)->start;
    const uint32_t right = ((const struct fg_segment *)b)->start;

    return left < right ? -1 : left > right;
}

static void drop_overlaps(struct chip_bytes *bytes)
{
    uint32_t end = 0;
    size_t kept = 0;

    LIST_EACH(segment, &bytes->segments) {
        const uint32_t known = FG_MIN(end - FG_MIN(end, segment->start), segment->length);

        end = FG_MAX(end, segment->start + segment->length);
        if (known < segment->length)
            bytes->segments.items[kept++] = (struct fg_segment){
                segment->start + known, segment->length - known, segment->data + known};
    }
    bytes->segments.count = kept;
}

enum exit_status fetch_reads(struct cli *cli, const json_t *unit, const char *bit_order,
                             struct chip_bytes *bytes)
{
    JSON_EACH(step, json_object_get(unit, "steps")) {
        const json_t *read = json_object_get(step.value, "read");
        struct fg_image *image = LIST_ADD(&bytes->images);
        const enum exit_status status = fetch_read(cli, read, bit_order, image);

        if (status)
            return status;
        *LIST_ADD(&bytes->segments) = (struct fg_segment){
            (uint32_t)number_at(read, "start"), image->segments->length, image->segments->data};
    }
    if (!bytes->segments.count)
        return cli_fail(EXIT_REFUSED, "the station gave no bytes of %s", text_at(unit, "socket"));
    qsort(bytes->segments.items, bytes->segments.count, sizeof(struct fg_segment),
          segments_by_start);
    drop_overlaps(bytes);
    return EXIT_PASSED;
}

void chip_bytes_free(struct chip_bytes *bytes)
{
    LIST_EACH(image, &bytes->images)
        fg_image_free(image);
    free(bytes->images.items);
    free(bytes->segments.items);
}
