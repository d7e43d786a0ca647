#pragma once

#include "base/util.h"

#include <syslog.h>

/* One line on standard error, with control characters made harmless. */
void log_line(int priority, const char *format, ...) FG_PRINTF(2);
