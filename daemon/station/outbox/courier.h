/* A thread that takes the outbox's units to one receiver: in order, at least once, with back-off.
 */
#pragma once

#include "station/station.h"

struct receiver {
    const char *name; /* in the store, so it never changes */
    /* `key` is the same each time that a unit is sent, and no other unit's on any station. */
    bool (*send)(void *context, const char *key, const struct unit *unit, struct fg_error *error);
    void (*close)(void *context); /* may be NULL */
    void *context;
    int64_t longest_back_off_ms;
};

struct courier *courier_open(struct station *station, struct receiver receiver);
bool courier_start(struct courier *courier, struct fg_error *error);
/* Once the station is stopping. */
void courier_close(struct courier *courier);

void courier_add(struct courier *courier, struct db *db, const struct unit *unit);
/* After the commit. */
void courier_wake(struct courier *courier);

/* NULL if the station has no receiver of this name. */
struct delivery *courier_describe(struct station *station, struct db *db, const char *name);
