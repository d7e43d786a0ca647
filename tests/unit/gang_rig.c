#include "gang_rig.h"

#include <sys/mman.h>

#define SOCKET_OF(pointer, member)                                                                 \
    ((struct gang_socket *)(void *)((char *)(pointer)-offsetof(struct gang_socket, member)))

struct gang_rig gang_rig;

static void on_end(struct fg_seat *seat)
{
    SOCKET_OF(seat, seat)->is_ready = true;
}

static void carry_out(struct gang_socket *self, struct fg_task *task)
{
    self->is_in_task = true;
    fg_gang_add(&gang_rig.gang, &self->seat, task);
    sem_post(&gang_rig.has_yielded);
    sem_wait(&self->may_run);
    self->is_in_task = false;
}

struct errand {
    struct fg_task task;
    struct gang_socket *socket;
    bool ok;
};

static void do_errand(struct fg_task *task)
{
    struct errand *errand = (struct errand *)task;

    if (gang_rig.clock.now_ns < task->until_ns)
        return;
    errand->ok = !task->count || fg_gang_transfer(&gang_rig.gang, &errand->socket->seat, task->ops,
                                                  task->count, task->clock_hz, task->error);
    task->want = FG_WANTS_NOTHING;
}

static bool transfer(struct fg_bus *bus, const struct fg_op *ops, size_t count, uint32_t clock_hz,
                     struct fg_error *cause)
{
    struct gang_socket *self = SOCKET_OF(bus, bus);
    struct errand errand = {{do_errand, FG_WANTS_TIME, 0, ops, count, clock_hz, .error = cause},
                            self};

    if (self->is_in_task)
        do_errand(&errand.task);
    else
        carry_out(self, &errand.task);
    return errand.ok;
}

static bool run(struct fg_bus *bus, struct fg_task *task)
{
    struct gang_socket *self = SOCKET_OF(bus, bus);

    if (fg_gang_begin(&self->seat, task))
        carry_out(self, task);
    return !self->seat.has_failed;
}

static uint64_t now_ns(FG_UNUSED struct fg_clock *clock)
{
    return gang_rig.clock.now_ns;
}

static void sleep_until(struct fg_clock *clock, uint64_t deadline_ns)
{
    struct gang_socket *self = SOCKET_OF(clock, clock);
    struct errand errand = {{do_errand, FG_WANTS_TIME, deadline_ns}, self};

    if (self->is_in_task)
        gang_rig.clock.now_ns = FG_MAX(gang_rig.clock.now_ns, deadline_ns);
    else if (deadline_ns > gang_rig.clock.now_ns)
        carry_out(self, &errand.task);
}

void gang_start(const char *part, size_t count, uint32_t clock_hz, uint32_t length)
{
    struct fg_sim_bus_config config = {.wire = &gang_rig.wire,
                                       .clock = &gang_rig.clock.clock,
                                       .selection = &gang_rig.selection,
                                       .clock_hz = clock_hz,
                                       .lanes = 1};

    gang_stop();
    fg_virtual_clock_init(&gang_rig.clock);
    gang_rig.gang = (struct fg_gang){&gang_rig.clock.clock, &gang_rig.chips_in_work, on_end};
    gang_rig.count = count;
    CHECK_OK(fg_sim_model_find(part, &config.supply_mv, &error));
    EACH_SOCKET(socket) {
        CHECK_OK(config.sim = socket->sim = fg_sim_open(memfd_create("chip", 0), &error));
        CHECK_OK(socket->seat.bus = fg_sim_bus_open(&config, &error));
        CHECK_OK(fg_sim_insert(socket->sim, part, random_below(UINT32_MAX), 0, &error));
        socket->faults = fg_sim_faults(socket->sim);
        socket->counts = fg_sim_counts(socket->sim);
        socket->seat.party = &gang_rig;
        socket->clock = (struct fg_clock){now_ns, sleep_until};
        socket->bus = *socket->seat.bus;
        socket->bus.transfer = transfer;
        socket->bus.run = run;
        socket->bus.clock = &socket->clock;
        socket->bus.chips_in_work = &gang_rig.chips_in_work;
        socket->length = length;
        CHECK(socket->image = malloc(fg_sim_size(socket->sim)));
        if (socket == gang_rig.sockets)
            random_fill(socket->image, length);
        else
            memcpy(socket->image, gang_rig.sockets[0].image, length);
    }
}

static void *write_chip(void *context)
{
    struct gang_socket *self = context;
    const struct fg_segment segment = {0, self->length, self->image};
    struct fg_error ignored;
    struct fg_chip chip;

    sem_wait(&self->may_run);
    sleep_until(&self->clock, FG_NS_PER_S + self->start_ns);
    gang_rig.chips_in_work++;
    self->ok = fg_chip_attach(&chip, &self->bus, &(struct fg_attach_options){0}, &self->error) &&
               fg_write(&chip, &(struct fg_target){&segment, 1}, &self->report, &self->error);
    fg_chip_detach(&chip, &ignored);
    gang_rig.chips_in_work--;
    self->end_ns = gang_rig.clock.now_ns - FG_NS_PER_S;
    sem_post(&gang_rig.has_yielded);
    return NULL;
}

void gang_write(void)
{
    uint64_t wake_ns = 0;

    sem_init(&gang_rig.has_yielded, 0, 0);
    EACH_SOCKET(socket) {
        sem_init(&socket->may_run, 0, 0);
        socket->is_ready = true;
        CHECK(pthread_create(&socket->thread, NULL, write_chip, socket) == 0);
    }
    while (wake_ns != UINT64_MAX) {
        gang_rig.clock.now_ns = FG_MAX(gang_rig.clock.now_ns, wake_ns);
        EACH_SOCKET(socket) {
            if (!socket->is_ready)
                continue;
            socket->is_ready = false;
            sem_post(&socket->may_run);
            sem_wait(&gang_rig.has_yielded);
        }
        wake_ns = fg_gang_turn(&gang_rig.gang);
    }
    EACH_SOCKET(socket) {
        CHECK(socket->end_ns);
        pthread_join(socket->thread, NULL);
    }
}

bool gang_holds_image(const struct gang_socket *socket)
{
    FG_AUTO_FREE uint8_t *cells = malloc(socket->length);

    fg_sim_peek(socket->sim, 0, cells, socket->length);
    return memcmp(cells, socket->image, socket->length) == 0 &&
           !fg_sim_next_weak(socket->sim, 0).length;
}

void gang_stop(void)
{
    EACH_SOCKET(socket) {
        socket->seat.bus->close(socket->seat.bus);
        fg_sim_close(socket->sim);
        free(socket->image);
    }
    memset(&gang_rig, 0, sizeof(gang_rig));
}
