#include "socket/conductor.h"

#include "bus/gang.h"
#include "common/alloc.h"
#include "common/threads.h"

struct member {
    struct fg_bus bus;
    struct fg_seat seat;
    struct conductor *conductor;
    pthread_cond_t has_news;
    bool is_open;
    bool is_in_task;       /* so whoever uses the bus is in the task's step, and has the gang */
    struct fg_task *given; /* and not yet in the gang */
    uint64_t rank;         /* 0 unless its thread waits for a task. The highest will wait longest */
};

struct conductor {
    pthread_mutex_t mutex; /* guards all but the gang, which is the leader's */
    struct fg_gang gang;
    LIST_OF(struct member *) members;
    struct member *leader;
    bool has_mail;
    uint64_t tasks;
};

static void on_end(struct fg_seat *seat)
{
    struct member *member = (struct member *)(void *)((char *)seat - offsetof(struct member, seat));

    pthread_mutex_lock(&member->conductor->mutex);
    member->rank = 0;
    pthread_mutex_unlock(&member->conductor->mutex);
    pthread_cond_signal(&member->has_news);
}

struct conductor *conductor_open(const _Atomic unsigned *chips_in_work)
{
    struct conductor *conductor = NEW(conductor);

    *conductor =
        (struct conductor){PTHREAD_MUTEX_INITIALIZER, {fg_real_clock(), chips_in_work, on_end}};
    return conductor;
}

void conductor_close(struct conductor *conductor)
{
    if (!conductor)
        return;
    LIST_EACH(member, &conductor->members)
        free(*member);
    free(conductor->members.items);
    free(conductor);
}

static void take_mail(struct conductor *conductor)
{
    LIST_EACH(member, &conductor->members)
        if ((*member)->given)
            fg_gang_add(&conductor->gang, &(*member)->seat, FG_STEAL((*member)->given));
    conductor->has_mail = false;
}

/* With the mutex held. */
static void lead(struct conductor *conductor, struct member *self)
{
    struct member *heir = self;

    conductor->leader = self;
    while (self->rank) {
        uint64_t wake_ns;

        if (conductor->has_mail)
            take_mail(conductor);
        pthread_mutex_unlock(&conductor->mutex);
        wake_ns = fg_gang_turn(&conductor->gang);
        pthread_mutex_lock(&conductor->mutex);
        if (wake_ns && !conductor->has_mail)
            pthread_cond_clockwait(
                &self->has_news, &conductor->mutex, CLOCK_MONOTONIC,
                &(struct timespec){(time_t)(wake_ns / FG_NS_PER_S), (long)(wake_ns % FG_NS_PER_S)});
    }
    conductor->leader = NULL;
    LIST_EACH(member, &conductor->members)
        if ((*member)->rank > heir->rank)
            heir = *member;
    pthread_cond_signal(&heir->has_news);
}

static void carry_out(struct member *self, struct fg_task *task)
{
    struct conductor *conductor = self->conductor;
    LOCKED(&conductor->mutex);

    self->is_in_task = conductor->has_mail = true;
    self->given = task;
    self->rank = ++conductor->tasks | (uint64_t)(task->page_ns != 0) << 63;
    if (conductor->leader)
        pthread_cond_signal(&conductor->leader->has_news);
    while (self->rank) {
        if (conductor->leader)
            pthread_cond_wait(&self->has_news, &conductor->mutex);
        else
            lead(conductor, self);
    }
    self->is_in_task = false;
}

static bool member_run(struct fg_bus *bus, struct fg_task *task)
{
    struct member *self = (struct member *)bus;

    if (fg_gang_begin(&self->seat, task))
        carry_out(self, task);
    return !self->seat.has_failed;
}

struct errand {
    struct fg_task task;
    struct member *member;
    bool ok;
};

static void send_errand(struct fg_task *task)
{
    struct errand *errand = (struct errand *)task;
    struct member *member = errand->member;

    errand->ok = fg_gang_transfer(&member->conductor->gang, &member->seat, task->ops, task->count,
                                  task->clock_hz, task->error);
    task->want = FG_WANTS_NOTHING;
}

static void time_errand(struct fg_task *task)
{
    struct fg_bus *bus = &((struct errand *)task)->member->bus;
    const uint64_t start_ns = fg_clock_now_ns(bus->clock);

    send_errand(task);
    bus->turn_ns = fg_clock_now_ns(bus->clock) - start_ns;
}

static bool member_transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count,
                            uint32_t clock_hz, struct fg_error *error)
{
    struct member *self = (struct member *)bus;
    struct errand errand = {
        {time_errand, FG_WANTS_TIME, .ops = ops, count, clock_hz, .error = error}, self};

    if (self->is_in_task)
        send_errand(&errand.task);
    else
        carry_out(self, &errand.task);
    return errand.ok;
}

static bool member_drive(struct fg_bus *bus, enum fg_line line, bool asserted,
                         struct fg_error *error)
{
    struct fg_bus *inner = ((struct member *)bus)->seat.bus;

    return inner->drive(inner, line, asserted, error);
}

static void vacate(struct fg_task *task)
{
    struct member *member = ((struct errand *)task)->member;

    fg_gang_vacate(&member->conductor->gang, &member->seat);
    member->seat.bus->close(member->seat.bus);
    task->want = FG_WANTS_NOTHING;
}

static void member_close(struct fg_bus *bus)
{
    struct member *self = (struct member *)bus;
    struct errand errand = {{vacate, FG_WANTS_TIME}, self};

    carry_out(self, &errand.task);

    LOCKED(&self->conductor->mutex);
    self->is_open = false;
}

/* The gang keeps every seat that it has seen, so one that was left is used again. */
static struct member *find_free(struct conductor *conductor, const void *party)
{
    struct member *added;

    LIST_EACH(member, &conductor->members)
        if (!(*member)->is_open && (*member)->seat.party == party)
            return *member;
    added = *LIST_ADD(&conductor->members) = NEW(member);
    added->conductor = conductor;
    added->seat.party = party;
    pthread_cond_init(&added->has_news, NULL);
    return added;
}

struct fg_bus *conductor_seat(struct conductor *conductor, struct fg_bus *bus, const void *party)
{
    LOCKED(&conductor->mutex);
    struct member *member = find_free(conductor, bus->select ? party : NULL);

    member->is_open = true;
    member->seat.bus = bus;
    member->bus = *bus;
    member->bus.transfer = member_transfer;
    member->bus.run = bus->select ? member_run : NULL;
    member->bus.select = NULL;
    member->bus.drive = member_drive;
    member->bus.close = member_close;
    return &member->bus;
}
