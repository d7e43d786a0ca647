/* Choosing sockets by what they hold and by their tags. */
#pragma once

#include "socket/sockets.h"

/* Gives `*part`, which may be NULL, its table's spelling. */
bool match_check(const struct fg_catalog *catalog, char **part, struct fg_error *error);
/* When too few sockets hold the part `asked`: tells of an alias that may be the cause. False. */
bool match_fail_as(const struct config *config, const char *asked, struct fg_error *error);
bool match_suits(struct live_socket *socket, struct db *db, const char *part,
                 const struct texts *tags);
/* Online, and neither leased nor in an open lot. */
bool match_is_unclaimed(struct live_socket *socket, struct db *db);

/* That, and with no unit that runs or waits. */
bool match_is_idle(struct live_socket *socket, struct db *db);

/* Gives a job that has `match` its sockets. */
bool match_choose(const struct sockets *sockets, struct store *store, struct job *job,
                  struct fg_error *error);
