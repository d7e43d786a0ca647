/* What steps draw on, when they are accepted and when they run. Any thread may use it. */
#pragma once

#include "library/library.h"
#include "parts/part.h"
#include "serials/claims.h"
#include "socket/sockets.h"

struct supplies {
    const struct fg_catalog *catalog;
    struct store *store;
    struct library *library;
    struct claims *claims;
    struct sockets *sockets; /* to ask them about their chips */
};
