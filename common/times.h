/* The two clocks, and times as text. */
#pragma once

#include "base/util.h"

/* For records. It may jump, so no wait or duration uses it. */
int64_t wall_ms(void);
int64_t monotonic_ms(void);

#define TIME_TEXT_SIZE 32
/* RFC 3339, in UTC. */
void time_format(int64_t ms, char text[TIME_TEXT_SIZE]);
bool time_parse(const char *text, int64_t *ms);
