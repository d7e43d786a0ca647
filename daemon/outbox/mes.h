/* The factory's MES as a receiver: each unit is one signed POST. */
#pragma once

#include "outbox/outbox.h"

#define MES_RECEIVER "mes"

/* Borrows the secret. `ca_file` may be NULL. Call it before any other thread starts. */
struct receiver mes_open(const char *url, const char *secret, const char *ca_file,
                         const atomic_bool *is_stopping);
