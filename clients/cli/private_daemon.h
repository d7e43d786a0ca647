/* A flashgangd that serves this process alone, and ends with it. */
#pragma once

#include "state_folder.h"

struct private_daemon {
    pid_t pid;         /* 0 if none runs */
    char *socket_path; /* of the Unix socket on which it takes HTTP */
};

/* Returns once it serves `config`, which is the text of a configuration. Stop it either way. */
enum exit_status private_daemon_start(struct private_daemon *daemon,
                                      const struct state_folder *folder, const char *config);
/* Waits until it has finished the operation in hand, and has let go of its programmer. */
void private_daemon_stop(struct private_daemon *daemon, const struct state_folder *folder);
