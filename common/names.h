/* What users may call things. */
#pragma once

#include "base/error.h"

/* Letters, digits, '.', '_' and '-', so that it can stand in a URL, a file name or a log. */
bool name_check(const char *name, const char *what, struct fg_error *error);
/* Free text that users give: one line of UTF-8. NULL passes. */
bool label_check(const char *label, const char *what, struct fg_error *error);
