#pragma once

#include "common/alloc.h"

/* NOLINTNEXTLINE(readability-identifier-naming) */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

static inline char *text_of(const uint8_t *data, size_t size)
{
    return xprintf("%.*s", (int)size, (const char *)data);
}
