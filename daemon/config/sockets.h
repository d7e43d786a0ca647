/* The [socket NAME] sections. For config/ alone. */
#pragma once

#include "config/config.h"

bool socket_config_set(struct socket_config *socket, const char *folder, const char *key,
                       const char *value, struct fg_error *error);

/* Fills in the defaults, and checks the socket against itself and against the others. */
bool socket_config_finish(struct config *config, struct socket_config *socket,
                          struct fg_error *error);
void socket_config_free(struct socket_config *socket);

char *config_path(const char *folder, const char *path);
