#include "grpc/poller.h"

#include "common/alloc.h"
#include "common/log.h"
#include "common/threads.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>

/* A thread that has had no work for so long ends, if enough others wait. */
#define IDLE_MS 10000
#define FEWEST_IDLE 2

struct poller {
    int epoll;
    int stop;
    int timer;
    int handed[2]; /* a pipe of chores */
    struct chore *alarm;
    pthread_mutex_t mutex;
    pthread_cond_t has_no_threads;
    unsigned threads;
    unsigned idle;
    int64_t alarm_ms;
};

static bool watch(struct poller *poller, int fd, uint32_t events, void *mark)
{
    struct epoll_event event = {events | EPOLLONESHOT, {mark}};

    return epoll_ctl(poller->epoll, EPOLL_CTL_MOD, fd, &event) == 0 ||
           epoll_ctl(poller->epoll, EPOLL_CTL_ADD, fd, &event) == 0;
}

bool poller_watch(struct poller *poller, int fd, uint32_t events, struct chore *chore)
{
    return watch(poller, fd, events, chore);
}

struct poller *poller_open(struct chore *alarm, struct fg_error *error)
{
    struct poller *poller = NEW(poller);

    *poller = (struct poller){epoll_create1(EPOLL_CLOEXEC),
                              eventfd(0, EFD_CLOEXEC),
                              timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK),
                              {-1, -1},
                              alarm,
                              PTHREAD_MUTEX_INITIALIZER,
                              PTHREAD_COND_INITIALIZER,
                              .alarm_ms = INT64_MAX};
    if (pipe2(poller->handed, O_CLOEXEC | O_NONBLOCK) == 0 &&
        epoll_ctl(poller->epoll, EPOLL_CTL_ADD, poller->stop, &(struct epoll_event){EPOLLIN}) ==
            0 &&
        watch(poller, poller->timer, EPOLLIN, &poller->timer) &&
        watch(poller, poller->handed[0], EPOLLIN, poller->handed))
        return poller;
    fg_error_set(error, FG_UNAVAILABLE, "cannot wait for clients: %s", strerror(errno));
    poller_close(poller);
    return NULL;
}

void poller_close(struct poller *poller)
{
    if (!poller)
        return;
    fg_cleanup_close(&poller->epoll);
    fg_cleanup_close(&poller->stop);
    fg_cleanup_close(&poller->timer);
    fg_cleanup_close(&poller->handed[0]);
    fg_cleanup_close(&poller->handed[1]);
    free(poller);
}

void poller_hand_on(struct poller *poller, struct chore *chore)
{
    if (write(poller->handed[1], &chore, sizeof(chore)) < 0)
        abort();
}

static struct chore *take_handed(struct poller *poller)
{
    struct chore *chore = NULL;

    return read(poller->handed[0], &chore, sizeof(chore)) > 0 ? chore : NULL;
}

void poller_set_alarm(struct poller *poller, int64_t monotonic_ms)
{
    const struct itimerspec when = {
        .it_value = {(time_t)(monotonic_ms / 1000), (long)(monotonic_ms % 1000) * 1000000}};
    LOCKED(&poller->mutex);

    if (monotonic_ms >= poller->alarm_ms)
        return;
    poller->alarm_ms = monotonic_ms;
    timerfd_settime(poller->timer, TFD_TIMER_ABSTIME, &when, NULL);
}

static struct chore *take_alarm(struct poller *poller)
{
    LOCKED(&poller->mutex);
    uint64_t count;

    if (read(poller->timer, &count, sizeof(count)) < 0)
        return NULL;
    poller->alarm_ms = INT64_MAX;
    return poller->alarm;
}

static bool attend(struct poller *poller, void *mark)
{
    struct chore *chore = mark;

    if (mark == &poller->timer) {
        chore = take_alarm(poller);
        watch(poller, poller->timer, EPOLLIN, mark);
    } else if (mark == poller->handed) {
        chore = take_handed(poller);
        watch(poller, poller->handed[0], EPOLLIN, mark);
    }
    return !chore || chore->run(chore);
}

static void *work(void *context);

/* With the mutex held. */
static bool add_thread(struct poller *poller, struct fg_error *error)
{
    pthread_t thread;

    if (!thread_start(&thread, "grpc", work, poller, error))
        return false;
    pthread_detach(thread);
    poller->threads++;
    poller->idle++;
    return true;
}

/* With the mutex held. Unless a thread stays behind, no deadline or cancellation would be seen. */
static void leave_one_waiting(struct poller *poller)
{
    struct fg_error error;

    if (!poller->idle && !add_thread(poller, &error))
        log_line(LOG_ERR, "gRPC clients must wait: %s", error.message);
}

static void *work(void *context)
{
    struct poller *poller = context;
    bool goes_on = true;

    while (goes_on) {
        struct epoll_event event = {0};
        const bool has_event = epoll_wait(poller->epoll, &event, 1, IDLE_MS) > 0;
        void *mark = has_event ? event.data.ptr : NULL;

        pthread_mutex_lock(&poller->mutex);
        poller->idle--;
        if (mark) {
            leave_one_waiting(poller);
            pthread_mutex_unlock(&poller->mutex);
            goes_on = attend(poller, mark);
            pthread_mutex_lock(&poller->mutex);
            goes_on |= !poller->idle;
        } else {
            goes_on = !has_event && poller->idle < FEWEST_IDLE;
        }
        poller->idle += goes_on;
        if (!goes_on && !--poller->threads)
            pthread_cond_signal(&poller->has_no_threads);
        pthread_mutex_unlock(&poller->mutex);
    }
    return NULL;
}

bool poller_start(struct poller *poller, struct fg_error *error)
{
    LOCKED(&poller->mutex);

    return add_thread(poller, error);
}

void poller_stop(struct poller *poller)
{
    eventfd_write(poller->stop, 1);
    pthread_mutex_lock(&poller->mutex);
    while (poller->threads)
        pthread_cond_wait(&poller->has_no_threads, &poller->mutex);
    pthread_mutex_unlock(&poller->mutex);
    for (struct chore *chore; (chore = take_handed(poller));)
        chore->run(chore);
}
