/* Can a part cover exactly these ranges? If not, the error names the nearest that it can. */
#pragma once

#include "parts/family.h"

/* `verb` is "protect" or the like. */
bool fg_fit_sectors(const struct fg_part *part, const struct fg_ranges *ranges, const char *verb,
                    struct fg_error *error);
bool fg_fit_row(const struct fg_part *part, const struct fg_ranges *ranges, bool must_be_tight,
                const char *verb, struct fg_error *error);
