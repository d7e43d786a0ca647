/* Bytes of the array by which a chip that has no factory ID is known again. */
#pragma once

#include "parts/part.h"

struct mark {
    struct fg_range range;
    uint8_t bytes[FG_PAGE];
};

static inline bool mark_equal(const struct mark *one, const struct mark *other)
{
    return one->range.start == other->range.start && one->range.length == other->range.length &&
           memcmp(one->bytes, other->bytes, one->range.length) == 0;
}
