/*
 * Threads that wait together for descriptors. The one that wakes does the work itself, and may
 * block in it, since another is always left waiting. So a small call costs no hand-over between
 * threads.
 */
#pragma once

#include "base/error.h"

#include <sys/epoll.h>

/* What is done when a descriptor is ready. False ends the thread that did it. */
struct chore {
    bool (*run)(struct chore *chore);
};

/* Returns NULL on failure. `alarm` is run at the times that poller_set_alarm names. */
struct poller *poller_open(struct chore *alarm, struct fg_error *error);
bool poller_start(struct poller *poller, struct fg_error *error);
/* Waits for the threads, and then runs the chores that were handed on and not yet taken. */
void poller_stop(struct poller *poller);
void poller_close(struct poller *poller);

/* Has the chore run once, when `fd` is next ready for EPOLLIN or EPOLLOUT. */
bool poller_watch(struct poller *poller, int fd, uint32_t events, struct chore *chore);
/* Has another thread run the chore now. At most a thousand may wait. */
void poller_hand_on(struct poller *poller, struct chore *chore);
/* The earliest of the times holds, and the others are forgotten once it has come. */
void poller_set_alarm(struct poller *poller, int64_t monotonic_ms);
