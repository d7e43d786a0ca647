#include "socket/guest.h"

#include "parts/chip.h"
#include "store/memories.h"

/* Leaves the chip idle, whatever its mode, and gives its size. One that does not answer has any. */
static uint32_t hand_back(struct live_socket *socket, const struct fg_catalog *catalog)
{
    struct fg_error ignored;
    const struct fg_attach_options options = {
        catalog,
        socket->configured_part ? fg_part_find(catalog, socket->configured_part, &ignored) : NULL};
    struct fg_chip chip;

    return fg_chip_attach(&chip, socket->wiring.bus, &options, &ignored) &&
                   fg_chip_hand_back(&chip, &ignored)
               ? chip.part.size
               : FG_DOUBT_REACH;
}

/* What a guest means to write is not known, so it cannot finish what a job has left half done. */
static struct fg_ranges at_stake(const struct board *board, uint32_t size)
{
    const struct fg_ranges whole = fg_ranges_of(0, size);
    const struct fg_ranges half_done = board_half_done(board);

    return board_is_held_for(board, BOARD_SESSION) ? fg_ranges_union(&whole, &half_done)
                                                   : fg_ranges_minus(&whole, &half_done);
}

bool guest_run(struct live_socket *socket, const struct fg_catalog *catalog, guest_work *work,
               void *context, struct fg_error *error)
{
    struct guest_visit visit = {socket->wiring.bus, socket->board, socket};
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
        visit.at_stake = at_stake(visit.board, hand_back(socket, catalog));
        work(&visit, context);
        hand_back(socket, catalog);
    }
    return board_end(visit.board, BOARD_RUNNING, ok ? error : &later) && ok;
}

static bool disown_kept_bytes(const struct live_socket *socket, struct fg_error *error)
{
    WRITING(db, socket->store);

    db_disown_kept_in(db, socket->config->name);
    return db_commit(db, error);
}

bool guest_will_change(struct guest_visit *visit)
{
    struct fg_error ignored;

    visit->has_changed = visit->has_changed || disown_kept_bytes(visit->socket, &ignored);
    return visit->has_changed && (!visit->board || board_hold_for(visit->board, BOARD_SESSION,
                                                                  &visit->at_stake, &ignored));
}

void guest_has_finished(struct guest_visit *visit)
{
    struct fg_error ignored;

    if (visit->board && visit->has_changed)
        board_finish(visit->board, "write", &visit->at_stake, &ignored);
}
