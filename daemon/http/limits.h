/* What all the connections together may take: places, memory for bodies, and time. */
#pragma once

#include "base/error.h"

#include <microhttpd.h>

#define MAX_CONNECTIONS 512
/* So many more are let in, only to be told why they are refused. */
#define SPARE_CONNECTIONS 64

struct limits *limits_open(uint32_t timeout_s, bool has_tls);
void limits_close(struct limits *limits);

/* For MHD_OPTION_NOTIFY_CONNECTION, with the limits as its context. */
void limits_notify(void *context, struct MHD_Connection *connection, void **slot,
                   enum MHD_ConnectionNotificationCode code);

/* When a request's head has come. False if its connection is one too many. */
bool limits_admit(struct MHD_Connection *connection, struct fg_error *error);
/* Each byte of a body earns the client time. False if there is no memory to spare for it. */
bool limits_receive(struct MHD_Connection *connection, size_t length, bool is_in_memory,
                    struct fg_error *error);
/* The request is whole, and the time is now the station's. */
void limits_serve(struct MHD_Connection *connection);
/* The answer has gone, and the wait for the next request starts. */
void limits_complete(struct MHD_Connection *connection);

/* Ends the connections whose requests trickle in too slowly, and those that have stalled. */
void limits_sweep(struct limits *limits);
