#include "store/access.h"

#include "store/sql.h"

void db_put_token(struct db *db, const struct token *token, const char *hash)
{
    SQL(db, "REPLACE INTO tokens VALUES (?, ?, ?)", TEXT(token->name), TEXT(hash),
        RECORD(token, token));
}

bool db_get_token(struct db *db, const char *name, struct token *token)
{
    return SQL_RECORD(db, token, token, "SELECT record FROM tokens WHERE name = ?", TEXT(name));
}

bool db_token_of_hash(struct db *db, const char *hash, struct token *token)
{
    return SQL_RECORD(db, token, token, "SELECT record FROM tokens WHERE hash = ?", TEXT(hash));
}

void db_resume_token(struct db *db, const char *name)
{
    SQL(db, "UPDATE tokens SET record = json_remove(record, '$.isSuspended') WHERE name = ?",
        TEXT(name));
}

void db_list_tokens(struct db *db, struct list_tokens_response *list)
{
    QUERY(rows, db, "SELECT record FROM tokens ORDER BY name");

    while (query_next(&rows))
        query_message(&rows, 0, token_type(), LIST_ADD(&list->tokens));
}

uint32_t db_count_tokens(struct db *db, bool counts_revoked)
{
    return (uint32_t)SQL(db, "SELECT count(*) FROM tokens WHERE ? OR hash IS NOT NULL",
                         NUMBER(counts_revoked));
}

void db_add_audit_entry(struct db *db, const struct audit_entry *entry, uint32_t most)
{
    int64_t seq = SQL(db, "INSERT INTO audit (actor, record) VALUES (?, ?) RETURNING seq",
                      TEXT(entry->actor), RECORD(audit_entry, entry));

    SQL(db, "DELETE FROM audit WHERE seq <= ?", NUMBER(seq - most));
}

void db_list_audit_entries(struct db *db, const char *actor, struct page *page,
                           struct list_audit_entries_response *list)
{
    struct filter filter = {0};

    filter_add(&filter, "actor = ?", TEXT(actor));
    PAGE_QUERY(rows, db, "SELECT seq, record FROM audit", &filter, page);
    while (page_next(&rows, page))
        query_message(&rows, 1, audit_entry_type(), LIST_ADD(&list->entries));
}
