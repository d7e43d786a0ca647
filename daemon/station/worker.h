/* One socket's thread: it runs the socket's units from the queue, and its lot's chips. */
#pragma once

#include "socket/guest.h"
#include "station/queue.h"

struct worker *worker_open(struct live_socket *socket, struct queue *queue,
                           const atomic_bool *is_stopping);
bool worker_start(struct worker *worker, struct fg_error *error);
/* Once `is_stopping` is set, and the socket has been woken. */
void worker_join(struct worker *worker);
void worker_close(struct worker *worker);

struct live_socket *worker_socket(const struct worker *worker);

/*
 * For work that is no job: runs it on the worker's thread with the chip powered, if the socket is
 * online, and waits. It should return soon once the station is stopping.
 */
void worker_host(struct worker *worker, guest_work *run, void *context);
