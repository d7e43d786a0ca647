#include "socket/guest.h"

#include "parts/chip.h"

/* The guest may have left the chip in any mode. One that does not answer is beyond help. */
static void hand_back(struct live_socket *socket, const struct fg_catalog *catalog)
{
    struct fg_error ignored;
    const struct fg_attach_options options = {
        catalog,
        socket->configured_part ? fg_part_find(catalog, socket->configured_part, &ignored) : NULL};
    struct fg_chip chip;

    if (fg_chip_attach(&chip, socket->wiring.bus, &options, &ignored))
        fg_chip_hand_back(&chip, &ignored);
}

bool guest_run(struct live_socket *socket, const struct fg_catalog *catalog, guest_work *work,
               void *context, struct fg_error *error)
{
    struct guest_visit visit = {socket->wiring.bus, socket->board};
    struct fg_error later;
    bool ok;

    if (!visit.board) {
        if (!fg_bus_set_power(visit.bus, true, FG_POWER_UP_US, error))
            return false;
        work(&visit, context);
        return fg_bus_set_power(visit.bus, false, FG_POWER_DOWN_US, error);
    }
    board_begin(visit.board);
    ok = board_take(visit.board, error);
    if (ok) {
        socket_announce(socket);
        work(&visit, context);
        hand_back(socket, catalog);
    }
    return board_end(visit.board, BOARD_RUNNING, ok ? error : &later) && ok;
}

bool guest_will_change(struct guest_visit *visit)
{
    struct fg_error ignored;

    visit->has_changed = true;
    return !visit->board || board_hold_for(visit->board, "write", &ignored);
}

void guest_has_finished(struct guest_visit *visit)
{
    struct fg_error ignored;

    if (visit->board && visit->has_changed)
        board_finish(visit->board, "write", &ignored);
}
