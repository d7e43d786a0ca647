/*
 * Files that clients are fetching piece by piece. Without them, each piece would cost a check or a
 * conversion of the whole image. Any thread may call.
 */
#pragma once

#include "common/threads.h"
#include "model/model.h"

struct downloads {
    pthread_mutex_t mutex;
    struct open_download {
        char *key; /* NULL in a free slot */
        int fd;
        int64_t used_ms;
    } slots[4];
};

/* Returns a descriptor for the caller to close, or -1. The first piece always starts afresh. */
int downloads_find(struct downloads *downloads, const struct download_image_request *request);
/* Borrows `fd`, and keeps the file if the request leaves some of it for later. */
void downloads_note(struct downloads *downloads, const struct download_image_request *request,
                    int fd);
/* Closes those that were last used before this time. */
void downloads_expire(struct downloads *downloads, int64_t before_ms);
