/* What all the connections together may take: places, memory for bodies, and time. */
#pragma once

#include "base/error.h"

#include <microhttpd.h>

#define MAX_CONNECTIONS 512
/* So many more are let in, only to be told why they are refused. */
#define SPARE_CONNECTIONS 64

struct crowd *crowd_open(uint32_t timeout_s, bool has_tls);
void crowd_close(struct crowd *crowd);

/* For MHD_OPTION_NOTIFY_CONNECTION, with the crowd as its context. */
void crowd_notify(void *context, struct MHD_Connection *connection, void **slot,
                  enum MHD_ConnectionNotificationCode code);

/* When a request's head has come. False if its connection is one too many. */
bool crowd_admit(struct MHD_Connection *connection, struct fg_error *error);
/* Each byte of a body earns the client time. False if there is no memory to spare for it. */
bool crowd_receive(struct MHD_Connection *connection, size_t length, bool is_in_memory,
                   struct fg_error *error);
/* The request is whole, and the time is now the station's. */
void crowd_serve(struct MHD_Connection *connection);
/* The answer has gone, and the wait for the next request starts. */
void crowd_complete(struct MHD_Connection *connection);

/* Ends the connections whose requests trickle in too slowly. */
void crowd_sweep(struct crowd *crowd);
