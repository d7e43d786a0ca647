/* Tokens. A secret has 256 random bits, so its plain SHA-256 is safe to store. */
#pragma once

#include "store/store.h"

/* Turns the request into the token, with the secret that is never shown again. */
bool tokens_create(struct store *store, struct token *token, struct fg_error *error);
bool tokens_revoke(struct store *store, const char *name, struct token *token,
                   struct fg_error *error);

/*
 * A station that has never had a token takes everyone for an engineer, and leaves the name NULL.
 * `secret` may be NULL.
 */
bool tokens_log_in(struct store *store, const char *secret, struct token *token,
                   struct fg_error *error);
bool tokens_is_revoked(struct store *store, const char *name);

/* Ends the suspension that a restore has put on it. */
bool tokens_resume(struct store *store, const char *name, struct token *token,
                   struct fg_error *error);
