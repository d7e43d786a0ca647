#include "fetched.h"

#include "files.h"

#include <errno.h>
#include <strings.h>

static enum fg_format format_named(const char *name)
{
    for (enum fg_format format = FG_FORMAT_BIN; format < FG_FORMAT_END; format++)
        if (strcmp(fg_format_row(format)->name, name) == 0)
            return format;
    return FG_FORMAT_END;
}

static bool check_hash(int fd, const char *id, struct fg_error *error)
{
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping file = {0};
    char hash[FG_SHA256_TEXT];

    if (!fg_mapping_open(fd, &file, error))
        return false;
    fg_sha256_text(file.bytes, file.length, hash);
    return strcmp(hash, id) == 0 || fg_fail(error, FG_BAD_IMAGE, "it was damaged on the way");
}

enum exit_status fetch_image(struct cli *cli, const json_t *placement, struct fg_image *image)
{
    const char *id = text_at(placement, "image");
    const enum fg_format format = format_named(text_at(placement, "format"));
    FG_AUTO_FCLOSE FILE *file = tmpfile();
    FG_AUTO_FCLOSE FILE *decoded = tmpfile();
    FG_AUTO_FCLOSE FILE *reversed = tmpfile();
    struct fg_error error;
    enum exit_status status;

    if (!file || !decoded || !reversed)
        return cli_fail(EXIT_REFUSED, "cannot make a temporary file: %s", strerror(errno));
    if (format == FG_FORMAT_END)
        return cli_fail(EXIT_REFUSED, "this client does not know the format \"%s\"",
                        text_at(placement, "format"));
    status = download_into(cli, "/v1/images/%s/content", id, NULL, file, "a temporary file");
    if (status)
        return status;
    if (check_hash(fileno(file), id, &error) &&
        fg_image_load(fileno(file), format, fileno(decoded), image, &error) &&
        (strcasecmp(text_at(placement, "bitOrder"), "LSB_FIRST") != 0 ||
         fg_image_reverse_bits(image, fileno(reversed), &error)))
        return EXIT_PASSED;
    return cli_fail(EXIT_REFUSED, "image %.12s: %s", id, error.message);
}

void fetched_images_free(struct fetched_images *images)
{
    LIST_EACH(image, images)
        fg_image_free(image);
    free(images->items);
}

int segments_by_start(const void *a, const void *b)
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
        json_auto_t *placement = json_pack("{ssssss*}", "image", text_at(read, "image"), "format",
                                           "BIN", "bitOrder", bit_order);
        struct fg_image *image = LIST_ADD(&bytes->images);
        const enum exit_status status = fetch_image(cli, placement, image);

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
    fetched_images_free(&bytes->images);
    free(bytes->segments.items);
}
