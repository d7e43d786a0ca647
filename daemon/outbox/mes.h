/* The factory's MES as a receiver: each unit is one signed POST. */
#pragma once

#include "config/config.h"
#include "outbox/outbox.h"

#define MES_RECEIVER "mes"

/* Borrows the secret. `ca_file` may be NULL. Call it before any other thread starts. */
struct receiver mes_open(const struct webhook_config *config, const atomic_bool *is_stopping);
