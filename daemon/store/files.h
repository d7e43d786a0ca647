/* Files in the state folder. Each is written under tmp/ first, and moved once it is on disk. */
#pragma once

#include "store/store.h"

struct temp_file {
    int fd;
    char *path; /* NULL once the file has been kept, or before there is one */
    uint64_t size;
};

#define AUTO_TEMP_FILE(name) __attribute__((cleanup(temp_file_close))) struct temp_file name = {-1}

bool temp_file_open(struct store *store, struct temp_file *file, struct fg_error *error);
bool temp_file_write(struct temp_file *file, const void *bytes, size_t length,
                     struct fg_error *error);
bool temp_file_write_text(struct temp_file *file, const char *text, struct fg_error *error);
/* Writes a JSON object that has members already, with a piece of `fd` as one more, "data". */
bool temp_file_write_packed(struct temp_file *file, const char *json, int fd, uint64_t start,
                            uint64_t length, struct fg_error *error);
bool temp_file_sync(struct temp_file *file, struct fg_error *error);
/* Moves a synced file to its place, replacing any that is there. */
bool temp_file_keep(struct temp_file *file, const char *path, struct fg_error *error);
/* Deletes the file, unless it was kept. */
void temp_file_close(struct temp_file *file);

/* With its parents. Only the daemon's user may look inside. */
bool folder_make(const char *path, struct fg_error *error);

/* Makes the store's folders, and empties tmp/. */
bool files_prepare(struct store *store, struct fg_error *error);
/* Files may not take the room that the records of running units need. A large temp_file asks too.
 */
bool files_check_room(struct store *store, uint64_t size, struct fg_error *error);
