/* Comparing what people type, whatever its case and its alphabet. */
#pragma once

#include "common/alloc.h"

/* Adds the text in lower case, with a space for each line end. */
void buffer_add_folded(struct buffer *buffer, const char *text);
