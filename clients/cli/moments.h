/* Times as people type them. */
#pragma once

#include "cli.h"

/* Puts the option, if it was given, into `fields` in RFC 3339. With `is_end`, a date is its end. */
enum exit_status add_moment(const struct cli *cli, const char *name, bool is_end, json_t *fields);
