/* Work on a socket's bus that is no unit. For the thread that works the socket. */
#pragma once

#include "socket/socket.h"

struct guest_visit {
    struct fg_bus *bus;
    struct board *board; /* or NULL */
    struct live_socket *socket;
    struct fg_ranges at_stake; /* on a board's chip */
    bool has_changed;
};

typedef void guest_work(struct guest_visit *visit, void *context);

/* Powers the chip, or takes the board, for as long as the work lasts. */
bool guest_run(struct live_socket *socket, const struct fg_catalog *catalog, guest_work *work,
               void *context, struct fg_error *error);

/* Before a program or an erase, which must not be sent if this fails. */
bool guest_will_change(struct guest_visit *visit);
/* The guest says that it is done, so its changes count as a write that has passed. */
void guest_has_finished(struct guest_visit *visit);
