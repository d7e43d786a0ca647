/* The headers that start an answer, and those that end it with its status. */
#pragma once

#include "api/codes.h"

#include <nghttp2/nghttp2.h>

/* It owns the values that are not constants. */
struct headers {
    nghttp2_nv items[8];
    size_t count;
    struct texts owned;
};

void headers_add_start(struct headers *headers, unsigned http_status, bool is_gzip);
void headers_add_status(struct headers *headers, enum code code, const struct fg_error *error);
void headers_free(struct headers *headers);

#define AUTO_HEADERS __attribute__((cleanup(headers_free))) struct headers
