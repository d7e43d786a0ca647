/* Lots. Each chip is a job of one unit, made in the transaction that checks the quantity. */
#pragma once

#include "station/worker.h"

/* Checks the request, and turns it into the lot that is on disk. */
bool lots_create(struct station *station, struct lot *lot, struct fg_error *error);
/* Pauses, resumes or closes. Units in flight run to their end. `operator_` may be NULL. */
bool lots_change(struct station *station, const char *name, enum lot_state state,
                 const char *operator_, struct lot *lot, struct fg_error *error);

/* Starts a unit for the chip in this socket, unless the lot has no room for it just now. */
bool lots_take(struct worker *worker, struct job *job, struct unit *unit);

/* Counts a unit that has ended, and may mark it as a repeat. Returns the lot's maxSocketFailures.
 */
uint32_t lots_count(struct db *db, struct unit *unit);
/* After the commit. A change of state, which `is_new_state` may promise, wakes the lot's workers.
 */
void lots_announce(struct station *station, struct db *db, const char *name, bool is_new_state);

/* Refuses a job on a socket that a running lot uses. */
bool lots_check_free(struct db *db, const char *socket, struct fg_error *error);

/* The time that the daemon was down is no part of a lot's. */
void lots_recover(struct db *db);
