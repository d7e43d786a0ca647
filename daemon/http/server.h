/* The HTTP server: a thread for each connection, so that a handler may block. */
#pragma once

#include "access/gate.h"
#include "fleet/fleet.h"

struct server;

/* Takes the port, but answers nothing until server_start. Returns NULL on failure. */
struct server *server_open(const struct config *config, struct gate *gate, struct fg_error *error);
bool server_start(struct server *server, struct station *station, struct fleet *fleet,
                  struct fg_error *error);
/* Call it every second. */
void server_tend(struct server *server);
/* Stop the station first, so that streams and long polls end. */
void server_stop(struct server *server);
void server_close(struct server *server);

/* Such as "http://127.0.0.1:8420". */
const char *server_url(const struct server *server);
