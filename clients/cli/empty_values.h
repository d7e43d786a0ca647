/* What an unset variable leaves behind. It must never turn into a default, such as the whole chip.
 */
#pragma once

#include "cli.h"

/* Of a value whose pieces are separated by commas. */
bool has_empty_piece(const char *value);

/* Refuses a request from a file as the station does, since a station of 0.1.0 would run it. */
enum exit_status check_empty_values(json_t *request, const char *file);
