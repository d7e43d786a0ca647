/* A call with --programmer, which needs no station: it has a daemon of its own. */
#pragma once

#include "client.h"

/* Was any of the options given that ask for one? */
bool private_call_is_wanted(const struct cli *cli);
/* Runs the command against that daemon. */
enum exit_status private_call_run(struct cli *cli, struct login login);
