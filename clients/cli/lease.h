/* Taking a lease, and holding one around another program. */
#pragma once

#include "cli.h"

extern const struct option_spec lease_options[];

enum exit_status run_lease_take(struct cli *cli);
enum exit_status run_lease_run(struct cli *cli);
