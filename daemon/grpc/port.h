/* The gRPC port. */
#pragma once

#include "access/gate.h"
#include "fleet/fleet.h"

struct grpc_port;

/* Takes the port, but answers nothing until grpc_port_start. Returns NULL on failure. */
struct grpc_port *grpc_port_open(const struct config *config, struct gate *gate,
                                 struct fg_error *error);
bool grpc_port_start(struct grpc_port *port, struct station *station, struct fleet *fleet,
                     struct fg_error *error);
/* Stop the station first, so that streams and long polls end. */
void grpc_port_stop(struct grpc_port *port);
void grpc_port_close(struct grpc_port *port);

/* Such as "127.0.0.1:8421". */
const char *grpc_port_address(const struct grpc_port *port);
