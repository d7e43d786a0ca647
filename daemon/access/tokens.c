#include "access/tokens.h"

#include "common/names.h"
#include "common/random.h"
#include "common/times.h"
#include "image/image.h"
#include "store/access.h"

#define SECRET_BYTES 32

static bool commit(struct store *store, struct db *db, struct fg_error *error)
{
    const bool ok = db_commit(db, error);

    ++*store_token_changes(store);
    return ok;
}

bool tokens_create(struct store *store, struct token *token, struct fg_error *error)
{
    FG_AUTO_FREE char *digits = random_hex(SECRET_BYTES);
    FG_AUTO_FREE char *secret = xprintf("fg_%s", digits);
    char hash[FG_SHA256_TEXT];
    WRITING(db, store);
    AUTO(token, existing);

    if (!name_check(token->name, "a token", error))
        return false;
    if (!token->role)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "a token needs a role: VIEWER, OPERATOR or ENGINEER");
    if (db_get_token(db, token->name, &existing))
        return fg_fail(error, FG_ALREADY_EXISTS, "the name %s has been used for a token",
                       token->name);
    if (token->role != ROLE_ENGINEER && !db_count_tokens(db, true))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "the first token turns logins on, so it must be an ENGINEER's");
    fg_sha256_text((const uint8_t *)secret, strlen(secret), hash);
    token->create_time = wall_ms();
    db_put_token(db, token, hash);
    token->secret = FG_STEAL(secret);
    return commit(store, db, error);
}

static size_t count_engineers(struct db *db)
{
    AUTO(list_tokens_response, list);
    size_t count = 0;

    db_list_tokens(db, &list);
    LIST_EACH(token, &list.tokens)
        count += token->role == ROLE_ENGINEER && !token->revoke_time && !token->is_suspended;
    return count;
}

bool tokens_revoke(struct store *store, const char *name, struct token *token,
                   struct fg_error *error)
{
    WRITING(db, store);

    if (!db_found(db, db_get_token(db, name, token), "token", name, error))
        return false;
    if (!token->revoke_time && !token->is_suspended && token->role == ROLE_ENGINEER &&
        count_engineers(db) == 1)
        return fg_fail(error, FG_IN_USE,
                       "%s is the last engineer's token, and without one nobody could make "
                       "another: create an ENGINEER's token first",
                       name);
    if (!token->revoke_time)
        token->revoke_time = wall_ms();
    token->is_suspended = false;
    db_put_token(db, token, NULL);
    return commit(store, db, error);
}

bool tokens_resume(struct store *store, const char *name, struct token *token,
                   struct fg_error *error)
{
    WRITING(db, store);

    db_resume_token(db, name);
    if (!db_found(db, db_get_token(db, name, token), "token", name, error))
        return false;
    return token->revoke_time
               ? fg_fail(error, FG_INVALID_ARGUMENT, "%s has been revoked, for good", name)
               : commit(store, db, error);
}

bool tokens_log_in(struct store *store, const char *secret, struct token *token,
                   struct fg_error *error)
{
    char hash[FG_SHA256_TEXT] = "";
    READING(db, store);
    bool is_known;

    if (secret)
        fg_sha256_text((const uint8_t *)secret, strlen(secret), hash);
    is_known = secret && db_token_of_hash(db, hash, token);
    if (!is_known && !db_count_tokens(db, true)) {
        token->role = ROLE_ENGINEER;
        is_known = true;
    }
    if (token->is_suspended)
        return fg_fail(error, FG_UNAUTHENTICATED,
                       "the token has been suspended by a restore: an engineer can run `flashgang "
                       "token resume %s`",
                       token->name);
    return db_check(db, error) &&
           (is_known || fg_fail(error, FG_UNAUTHENTICATED,
                                secret ? "the token is unknown, or has been revoked"
                                       : "this station needs a token: set FLASHGANG_TOKEN, or send "
                                         "the header Authorization: Bearer TOKEN"));
}

bool tokens_is_revoked(struct store *store, const char *name)
{
    READING(db, store);
    AUTO(token, token);

    return name ? !db_get_token(db, name, &token) || token.revoke_time
                : db_count_tokens(db, true) > 0;
}
