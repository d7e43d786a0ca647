/*
 * The order of work on a bus with GPIO chip selects. Chips that want the same page get it together,
 * in groups that take turns: while one group is busy, another is polled and read back.
 *
 * Groups are not assigned. A chip waits a little for those that had its last page too, and on a
 * full bus a chip that is behind goes first, and so catches up. One thread at a time may use a
 * gang.
 */
#pragma once

#include "bus/task.h"

struct fg_seat {
    struct fg_bus *bus; /* the back end's */
    const void *party;  /* seats with the same one may share pages; NULL shares none */
    bool has_failed;    /* its last task's page could not be sent */

    /* The rest is the gang's. */
    struct fg_seat *next;
    bool is_listed;
    bool may_be_selected;
    struct fg_task *task; /* or NULL */
    bool is_waiting;      /* for others, with a page to send */
    uint64_t due_ns;      /* or since when it waits */
    uint32_t address;     /* of its latest page */
    uint32_t wanted;      /* a hash of that page */
    uint32_t had;         /* and of the last that it was sent, or 0 */
    uint64_t sent_ns;
    unsigned group_size; /* the best for its page */
};

struct fg_gang {
    struct fg_clock *clock;
    const _Atomic unsigned *chips_in_work;
    /* The gang touches the task no more. */
    void (*on_end)(struct fg_seat *seat);
    struct fg_seat *seats;
    unsigned may_be_selected; /* how many seats */
};

/* Takes a task's first step, on the seat's own thread. False if it wants nothing. */
bool fg_gang_begin(struct fg_seat *seat, struct fg_task *task);
/*
 * Takes a task that has its first want. One with no `page_ns` only wants the bus to itself for one
 * step. A seat must last as long as the gang.
 */
void fg_gang_add(struct fg_gang *gang, struct fg_seat *seat, struct fg_task *task);
/* Does one piece of work, and gives 0; or else gives the time at which there will be some. */
uint64_t fg_gang_turn(struct fg_gang *gang);

/* These two are for a task's step. */
bool fg_gang_transfer(struct fg_gang *gang, struct fg_seat *seat, const struct fg_op *ops,
                      size_t count, uint32_t clock_hz, struct fg_error *error);
/* Before the seat's bus is closed. */
void fg_gang_vacate(struct fg_gang *gang, struct fg_seat *seat);
