/* Shares as people read them. */
#pragma once

#include "base/util.h"

/* To the nearest tenth, but 100 only for all and 0 only for none. */
double percent_of(uint32_t part, uint32_t whole);
