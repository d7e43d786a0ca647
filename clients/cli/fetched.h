/* A station's images, brought here to be worked on. */
#pragma once

#include "cli.h"
#include "image/image.h"

/* What the read steps of a unit gave, at the chip's addresses: sorted, and each byte once. */
struct chip_bytes {
    LIST_OF(struct fg_image) images;
    LIST_OF(struct fg_segment) segments;
};

/* `bit_order` may be NULL. */
enum exit_status fetch_reads(struct cli *cli, const json_t *unit, const char *bit_order,
                             struct chip_bytes *bytes);
void chip_bytes_free(struct chip_bytes *bytes);
