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

/* A connection's last good login, which holds until a token is made or revoked. */
struct last_login {
    char *secret;
    struct token caller; /* with no role if there has been none */
    unsigned token_changes;
};

void last_login_clear(struct last_login *last);

/* `authorization` is that header's value, or NULL. So may `last` be. Any thread may call. */
bool gate_log_in(struct gate *gate, const char *address, const char *authorization,
                 struct last_login *last, struct token *caller, struct fg_error *error);
