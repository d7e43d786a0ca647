/* What clients may take of the gRPC port. docs/limits.md states each. */
#pragma once

#include "base/util.h"

#define MAX_CONNECTIONS 256
/* So many more are let in for a moment, only to be told why they are refused. */
#define SPARE_CONNECTIONS 32
#define SPARE_LIFE_MS 2000

#define MAX_STREAMS 200 /* on one connection */
#define MAX_CALLS 512   /* on all; and as many again of each of health's methods */
/* So many that their clients have left may wind down apart from those. Each still has a thread. */
#define MAX_LEFT_CALLS 400

/* As HTTP/2 counts them, with 32 bytes for each header. */
#define MAX_HEADER_BYTES (16 * FG_KIB)
/* Of requests in memory. A usual request is never refused for what others take. */
#define MESSAGE_BUDGET (16 * FG_MIB)
#define SMALL_MESSAGE (8 * FG_KIB)

/* A connection may have so many streams reset at once, and then one in each interval. */
#define RESET_BURST 500
#define RESET_INTERVAL_MS INT64_C(30)
