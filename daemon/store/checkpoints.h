/*
 * Folds the write-ahead log into the database, on a thread of its own. SQLite would do it inside
 * some commit, and after a backup or a long search the log can be large. For store/ alone.
 */
#pragma once

#include "store/sql.h"

struct checkpoints *checkpoints_start(struct db *writer, const char *path, struct fg_error *error);
void checkpoints_stop(struct checkpoints *checkpoints);
/* Returns once a checkpoint that was due has been made. Call it outside any transaction. */
void checkpoints_catch_up(struct checkpoints *checkpoints);
