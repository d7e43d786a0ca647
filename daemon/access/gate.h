/* What every port with logins shares: the TLS files, and the count of failed logins by address. */
#pragma once

#include "config/config.h"
#include "store/store.h"

#define TLS_PRIORITIES "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"

struct gate;

/* Reads the TLS files. Returns NULL on failure. */
struct gate *gate_open(const struct config *config, struct store *store, struct fg_error *error);
void gate_close(struct gate *gate);

/* PEM text, or NULL without TLS. */
char *gate_tls_cert(const struct gate *gate);
char *gate_tls_key(const struct gate *gate);

/* As address_listen, but beyond loopback only once there is a token. */
int gate_listen(const struct gate *gate, struct address *address, struct fg_error *error);

/* `authorization` is that header's value, or NULL. Any thread may call. */
bool gate_log_in(struct gate *gate, const char *address, const char *authorization,
                 struct token *caller, struct fg_error *error);
