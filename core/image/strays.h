/* Files that are taken for firmware by mistake. */
#pragma once

#include "image/image.h"

/* Compressed data too. */
bool fg_is_archive(const struct fg_mapping *file);
bool fg_is_lfs_pointer(const struct fg_mapping *file);
/* Or a server's error message, as HTML, XML, JSON or plain words. */
bool fg_is_web_page(const struct fg_mapping *file);
/* One that stands behind headers, a script's warnings or other text. */
bool fg_is_late_web_page(const struct fg_mapping *file);
