#include "common/threads.h"

#include "common/times.h"

#include <errno.h>
#include <sys/resource.h>

#define LISTENER_NICENESS 10

bool cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, int64_t deadline_ms)
{
    const struct timespec deadline = {(time_t)(deadline_ms / 1000),
                                      (long)(deadline_ms % 1000) * 1000000};

    return pthread_cond_clockwait(cond, mutex, CLOCK_MONOTONIC, &deadline) != ETIMEDOUT;
}

void bell_ring(struct bell *bell)
{
    LOCKED(&bell->mutex);

    bell->has_rung = true;
    pthread_cond_signal(&bell->cond);
}

bool bell_wait(struct bell *bell, int64_t duration_ms)
{
    LOCKED(&bell->mutex);
    int64_t deadline_ms = monotonic_ms() + duration_ms;

    while (!bell->has_rung)
        if (!cond_wait_until(&bell->cond, &bell->mutex, deadline_ms))
            return false;
    bell->has_rung = false;
    return true;
}

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *context,
                  struct fg_error *error)
{
    pthread_attr_t attributes;
    char short_name[16];
    int failure;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_SIZE);
    failure = pthread_create(thread, &attributes, run, context);
    pthread_attr_destroy(&attributes);
    if (failure)
        return fg_fail(error, FG_NO_MEMORY, "cannot start a thread: %s", strerror(failure));
    snprintf(short_name, sizeof(short_name), "%s", name);
    pthread_setname_np(*thread, short_name);
    return true;
}

/* On Linux a priority is one thread's alone. */
void thread_give_way(void)
{
    setpriority(PRIO_PROCESS, (id_t)gettid(), LISTENER_NICENESS);
}
