/* A backup is a copy of the database, with the image files in one more table. */
#pragma once

#include "store/files.h"

/* Other work goes on meanwhile. */
bool backup_write(struct store *store, struct temp_file *out, struct fg_error *error);

/* Makes a state folder from a backup. It refuses a folder that has a store. */
bool backup_restore(const char *path, const char *folder, struct fg_error *error);
