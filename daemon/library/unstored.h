/*
 * Images that must not reach the disk, since they may hold a chip's keys. Each waits in memory
 * until it has been downloaded, or for an hour. Any thread may call.
 */
#pragma once

#include "common/threads.h"
#include "model/model.h"

struct unstored_file {
    char *id; /* random, since a hash would let a short key be guessed */
    int fd;
    uint64_t size;
    int64_t made_ms;
};

struct unstored {
    pthread_mutex_t mutex;
    LIST_OF(struct unstored_file) files; /* oldest first */
};

/* Returns an empty file in memory, or -1. */
int unstored_open(struct fg_error *error);
/* Takes the file, and gives its ID, which the caller frees. The oldest make room if they must. */
char *unstored_add(struct unstored *unstored, int fd);
/* Returns a descriptor for the caller to close, or -1. */
int unstored_find(struct unstored *unstored, const char *id);
void unstored_drop(struct unstored *unstored, const char *id);
void unstored_expire(struct unstored *unstored, int64_t now_ms);
