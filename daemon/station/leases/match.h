/* Choosing sockets by what they hold and by their tags. */
#pragma once

#include "station/worker.h"

/* As configured, as simulated, or as last found. NULL if unknown. The caller frees it. */
char *match_part_of(struct worker *worker, struct db *db);
/* Gives `*part`, which may be NULL, its table's spelling. */
bool match_check(struct station *station, char **part, struct fg_error *error);
bool match_suits(struct worker *worker, struct db *db, const char *part, const struct texts *tags);
/* Online, and neither leased nor in an open lot. */
bool match_is_unclaimed(struct worker *worker, struct db *db);

/* That, and with no unit that runs or waits. */
bool match_is_idle(struct worker *worker, struct db *db);

/* Gives a job that has `match` its sockets. */
bool match_choose(struct station *station, struct job *job, struct fg_error *error);
