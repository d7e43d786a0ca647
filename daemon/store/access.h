/* Tokens, by the hashes of their secrets, and the audit log. */
#pragma once

#include "store/store.h"

/* A revoked token has no hash. */
void db_put_token(struct db *db, const struct token *token, const char *hash);
bool db_get_token(struct db *db, const char *name, struct token *token);
bool db_token_of_hash(struct db *db, const char *hash, struct token *token);
void db_resume_token(struct db *db, const char *name);
void db_list_tokens(struct db *db, struct list_tokens_response *list);
uint32_t db_count_tokens(struct db *db, bool counts_revoked);

/* Drops the oldest entry once there are `most`. */
void db_add_audit_entry(struct db *db, const struct audit_entry *entry, uint32_t most);
void db_list_audit_entries(struct db *db, const char *actor, struct page *page,
                           struct list_audit_entries_response *list);
