/*
 * A run of page programs, turned inside out: in place of sleeping or sending a page, the driver
 * says what it wants and returns. So one thread can carry the tasks of many chips, and send a page
 * once for all that want it. The driver still sees one chip.
 */
#pragma once

#include "bus/bus.h"

enum fg_want { FG_WANTS_NOTHING, FG_WANTS_TIME, FG_WANTS_PAGE };

/* A write enable and a page program, which end the `ops` of a page. */
#define FG_PAGE_OPS 2

struct fg_task {
    /*
     * Is called once its want has been met, perhaps on another thread, and sets the next. It may
     * use the bus, but must not block. After a page it wants time.
     */
    void (*step)(struct fg_task *task);
    enum fg_want want;
    uint64_t until_ns;       /* for FG_WANTS_TIME */
    const struct fg_op *ops; /* for FG_WANTS_PAGE. Any before the last two are this chip's alone */
    size_t count;
    uint32_t clock_hz;
    uint64_t page_ns; /* the part's typical time */
    uint64_t busy_ns; /* this chip's, as far as its polls have shown. On a full bus, too low */
    struct fg_error *error; /* gets a failure to send `ops`, which ends the task */

    /* These are set by whatever runs it. */
    bool are_ops_dear; /* each takes a message of a bus that is full, or a round trip */
    bool was_shared;   /* the last page went to other chips too */
};

/* Each runs a task from its first step. False if a page could not be sent. */
bool fg_task_run(struct fg_bus *bus, struct fg_task *task);
/* On this thread, and with no other chip. */
bool fg_task_run_alone(struct fg_bus *bus, struct fg_task *task);
