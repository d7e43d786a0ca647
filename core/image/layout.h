/* Named regions, in the form of a flashrom layout file: "00000000:0000ffff boot" on each line. */
#pragma once

#include "base/error.h"
#include "base/ranges.h"

/* Checks the whole of `text`, whose lines end in LF or CRLF. With no `name` it does no more. */
bool fg_layout_find(const char *text, const char *name, struct fg_range *range,
                    struct fg_error *error);
