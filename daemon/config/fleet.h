/* The [fleet] section. For config/ alone. */
#pragma once

#include "config/config.h"

bool fleet_config_set(struct fleet_config *fleet, const char *folder, const char *key,
                      const char *value, struct fg_error *error);
/* Fills in the defaults, and gives the station its name. */
bool fleet_config_finish(struct config *config, struct fg_error *error);
void fleet_config_free(struct fleet_config *fleet);
