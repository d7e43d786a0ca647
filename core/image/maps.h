/* The maps of regions that PC firmware carries in itself: coreboot's FMAP, and Intel's descriptor.
 */
#pragma once

#include "image/image.h"
#include "image/layout.h"

/* A chip, or an image at chip addresses. */
struct fg_map_source {
    bool (*read)(void *context, struct fg_range range, uint8_t *bytes, struct fg_error *error);
    void *context;
    uint32_t size;
};

/*
 * These leave the zeroed layout without regions if there is no such map. Free it whether or not
 * they succeed.
 */
bool fg_fmap_find(const struct fg_map_source *source, struct fg_layout *layout,
                  struct fg_error *error);
bool fg_ifd_find(const struct fg_map_source *source, struct fg_layout *layout,
                 struct fg_error *error);
