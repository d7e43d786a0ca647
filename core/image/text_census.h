/* Telling the text formats apart, by the kinds of a file's first lines. */
#pragma once

#include "image/image.h"

/* 0 for none. `is_sure` tells that most lines are of that format. */
enum fg_format fg_format_of_text(const struct fg_mapping *file, const char *name, bool *is_sure);
