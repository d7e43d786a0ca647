/* A station's images, brought here to be worked on. */
#pragma once

#include "cli.h"
#include "image/image.h"

/* `placement` has the `image`, its `format`, and perhaps a `bitOrder`. The hash is checked. */
enum exit_status fetch_image(struct cli *cli, const json_t *placement, struct fg_image *image);

struct fetched_images {
    struct fg_image *items;
    size_t count;
};

void fetched_images_free(struct fetched_images *images);

/* What the read steps of a unit gave, at the chip's addresses: sorted, and each byte once. */
struct chip_bytes {
    struct fetched_images images;
    LIST_OF(struct fg_segment) segments;
};

/* `bit_order` may be NULL. */
enum exit_status fetch_reads(struct cli *cli, const json_t *unit, const char *bit_order,
                             struct chip_bytes *bytes);
void chip_bytes_free(struct chip_bytes *bytes);

/* For qsort. */
int segments_by_start(const void *a, const void *b);
