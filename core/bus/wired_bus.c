#include "bus/wired_bus.h"

static bool drive(struct fg_bus *bus, enum fg_line line, bool asserted, struct fg_error *error)
{
    return fg_gpio_set(((struct fg_wired_bus *)bus)->lines[line], asserted, error);
}

bool fg_wired_bus_claim(struct fg_wired_bus *self, const struct fg_gpio_spec specs[FG_LINE_COUNT],
                        struct fg_error *error)
{
    const bool is_unpowered = fg_gpio_is_given(&specs[FG_LINE_POWER]);

    self->bus.drive = drive;
    for (int line = 0; line < FG_LINE_COUNT; line++) {
        if (!fg_gpio_is_given(&specs[line]))
            continue;
        /* WP and HOLD stay low on an unpowered chip, which would otherwise feed from them. */
        self->bus.is_asserted[line] = line != FG_LINE_POWER && is_unpowered;
        self->bus.has_line[line] = true;
        self->lines[line] = fg_gpio_open(&specs[line], self->bus.is_asserted[line], error);
        if (!self->lines[line])
            return false;
    }
    return true;
}

void fg_wired_bus_release(struct fg_wired_bus *self)
{
    for (int line = 0; line < FG_LINE_COUNT; line++)
        fg_gpio_close(self->lines[line]);
}
