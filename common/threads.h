/* Threads, their locks and their waits. */
#pragma once

#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>

/* Holds a mutex to the end of the enclosing block. */
#define LOCKED(mutex) LOCKED_AS(mutex, __LINE__)
#define LOCKED_AS(mutex, line) LOCKED_AT(mutex, line)
#define LOCKED_AT(mutex, line)                                                                     \
    FG_UNUSED __attribute__((cleanup(mutex_release))) pthread_mutex_t *held_##line =               \
        mutex_hold(mutex)

static inline pthread_mutex_t *mutex_hold(pthread_mutex_t *mutex)
{
    pthread_mutex_lock(mutex);
    return mutex;
}

static inline void mutex_release(pthread_mutex_t **mutex)
{
    pthread_mutex_unlock(*mutex);
}

/* Returns false once the monotonic deadline has passed. */
bool cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, int64_t deadline_ms);

/* A wait on behalf of a client looks this often whether the client still wants it. */
#define ABANDONED_CHECK_MS 1000

/* Wakes one thread from its rest. A ring is kept until it is heard. */
struct bell {
    pthread_mutex_t mutex;
    pthread_cond_t cond;
    bool has_rung;
};

#define BELL_INIT ((struct bell){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER})
void bell_ring(struct bell *bell);
/* False if the time passed without a ring. */
bool bell_wait(struct bell *bell, int64_t duration_ms);

#define THREAD_STACK_SIZE (512 * FG_KIB)
bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *context,
                  struct fg_error *error);
/* For the rest of its life, the calling thread yields to the others, as a listener does to workers.
 */
void thread_give_way(void);
