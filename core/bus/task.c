#include "bus/task.h"

bool fg_task_run_alone(struct fg_bus *bus, struct fg_task *task)
{
    task->are_ops_dear = bus->is_remote;
    for (task->step(task); task->want != FG_WANTS_NOTHING; task->step(task)) {
        if (task->want == FG_WANTS_TIME)
            bus->clock->sleep_until(bus->clock, task->until_ns);
        else if (!(bus->post ? bus->post : bus->transfer)(bus, task->ops, task->count,
                                                          task->clock_hz, task->error))
            return false;
    }
    return true;
}

bool fg_task_run(struct fg_bus *bus, struct fg_task *task)
{
    return (bus->run && fg_bus_is_shared(bus) ? bus->run : fg_task_run_alone)(bus, task);
}
