/* The user's own folder, which holds the store of every call with --programmer. */
#pragma once

#include "cli.h"

struct state_folder {
    char *path;
    int fd;
    int lock_fd; /* whoever inherits it holds the folder too */
};

/* Makes it if need be, and waits until no other call has it. Close it either way. */
enum exit_status state_folder_take(struct state_folder *folder, int64_t deadline_ms);
void state_folder_close(struct state_folder *folder);
