/* A lock that is given in the order of asking. A mutex lets a thread take it again at once. */
#pragma once

#include "base/util.h"

#include <pthread.h>

struct turns {
    pthread_mutex_t mutex;
    struct waiter *first;
    struct waiter *last;
    bool is_taken;
};

void turns_take(struct turns *turns);
void turns_pass(struct turns *turns);
bool turns_are_awaited(struct turns *turns);
