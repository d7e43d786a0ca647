/* The sections [mes] and [provider NAME]. */
#pragma once

#include "config/config.h"

bool webhook_config_add_provider(struct config *config, const char *name, struct fg_error *error);
bool webhook_config_set(struct webhook_config *hook, const char *folder, const char *key,
                        const char *value, struct fg_error *error);
void webhook_config_free(struct webhook_config *hook);
