/* `flashgang read`. */
#pragma once

#include "cli.h"

extern const struct option_spec read_options[];

enum exit_status run_read(struct cli *cli);
