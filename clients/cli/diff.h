/* `flashgang diff`. */
#pragma once

#include "cli.h"

extern const struct option_spec diff_options[];

enum exit_status run_diff(struct cli *cli);
