#include "store/sql.h"

#include "base/text.h"
#include "model/json.h"

#define DEFAULT_PAGE_SIZE 20
#define MAX_PAGE_SIZE 500
#define BUSY_TIMEOUT_MS 5000

void db_fail(struct db *db, const char *cause)
{
    if (!db->has_failed)
        fg_error_set(&db->error, FG_STORAGE_ERROR, "the store failed: %s", cause);
    db->has_failed = true;
    db->has_met_damage |= sqlite3_errcode(db->handle) == SQLITE_CORRUPT;
}

bool db_open(struct db *db, const char *path, struct fg_error *error)
{
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;

    if (sqlite3_open_v2(path, &db->handle, flags, NULL) != SQLITE_OK)
        db_fail(db, sqlite3_errmsg(db->handle));
    sqlite3_busy_timeout(db->handle, BUSY_TIMEOUT_MS);
    return db_check(db, error);
}

void db_close(struct db *db)
{
    LIST_EACH(statement, &db->prepared)
        sqlite3_finalize(*statement);
    free(db->prepared.items);
    sqlite3_close(db->handle);
}

bool db_check(struct db *db, struct fg_error *error)
{
    if (db->has_failed)
        *error = db->error;
    return !db->has_failed;
}

void db_run(struct db *db, const char *script)
{
    if (!db->has_failed && sqlite3_exec(db->handle, script, NULL, NULL, NULL) != SQLITE_OK)
        db_fail(db, sqlite3_errmsg(db->handle));
}

bool db_commit(struct db *db, struct fg_error *error)
{
    SQL(db, "COMMIT");
    db->has_commit_failed = db->has_failed;
    return db_check(db, error);
}

void db_release(struct db **db)
{
    (*db)->has_failed = false;
    if (!sqlite3_get_autocommit((*db)->handle))
        SQL(*db, "ROLLBACK");
    (*db)->has_failed = false;
    turns_pass(&(*db)->turns);
}

bool db_found(struct db *db, bool is_found, const char *what, const char *name,
              struct fg_error *error)
{
    return db_check(db, error) &&
           (is_found ||
            fg_fail(error, FG_NOT_FOUND, "there is no %s \"%.80s\"", what, text_or(name, "")));
}

/* The statements are a fixed set, so each is prepared once and kept. */
static sqlite3_stmt *prepare(struct db *db, const char *sql)
{
    sqlite3_stmt *statement;

    LIST_EACH(kept, &db->prepared)
        if (strcmp(sqlite3_sql(*kept), sql) == 0 && !sqlite3_stmt_busy(*kept))
            return *kept;
    if (sqlite3_prepare_v3(db->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL))
        db_fail(db, sqlite3_errmsg(db->handle));
    else
        *LIST_ADD(&db->prepared) = statement;
    return statement;
}

static int bind(sqlite3_stmt *statement, int index, const struct sql_value *value)
{
    if (value->kind == SQL_NUMBER)
        return sqlite3_bind_int64(statement, index, value->number);
    if (value->kind == SQL_BLOB)
        return sqlite3_bind_blob(statement, index, value->pointer, (int)value->number,
                                 SQLITE_STATIC);
    if (value->kind == SQL_TEXT)
        return sqlite3_bind_text(statement, index, value->pointer, -1, SQLITE_TRANSIENT);
    return sqlite3_bind_text(statement, index, model_to_json(value->type, value->pointer), -1,
                             free);
}

struct query query_start(struct db *db, const char *sql, const struct sql_value *values)
{
    struct query query = {db, db->has_failed ? NULL : prepare(db, sql)};

    for (int i = 0; query.statement && values[i].kind != SQL_END; i++)
        if (bind(query.statement, i + 1, &values[i]) != SQLITE_OK)
            db_fail(db, sqlite3_errmsg(db->handle));
    return query;
}

void query_end(struct query *query)
{
    if (!query->statement)
        return;
    if (sqlite3_reset(query->statement) != SQLITE_OK)
        db_fail(query->db, sqlite3_errmsg(query->db->handle));
    sqlite3_clear_bindings(query->statement);
}

bool query_next(struct query *query)
{
    int result = query->db->has_failed ? SQLITE_DONE : sqlite3_step(query->statement);

    if (result != SQLITE_ROW && result != SQLITE_DONE)
        db_fail(query->db, sqlite3_errmsg(query->db->handle));
    return result == SQLITE_ROW;
}

int64_t query_number(const struct query *query, int column)
{
    return sqlite3_column_int64(query->statement, column);
}

const char *query_text(const struct query *query, int column)
{
    return (const char *)sqlite3_column_text(query->statement, column);
}

bool query_message(const struct query *query, int column, const struct type *type, void *message)
{
    const char *text = text_or(query_text(query, column), "");
    struct fg_error cause;

    if (model_from_json(type, message, text, strlen(text), FROM_STORE, &cause))
        return true;
    fg_error_prefix(&cause, "a stored %s is damaged", type->name);
    db_fail(query->db, cause.message);
    return false;
}

int64_t db_number(struct db *db, const char *sql, const struct sql_value *values)
{
    __attribute__((cleanup(query_end))) struct query query = query_start(db, sql, values);

    return query_next(&query) ? query_number(&query, 0) : 0;
}

struct texts db_texts(struct db *db, const char *sql, const struct sql_value *values)
{
    __attribute__((cleanup(query_end))) struct query query = query_start(db, sql, values);
    struct texts texts = {0};

    while (query_next(&query))
        texts_add(&texts, query_text(&query, 0));
    return texts;
}

bool db_message(struct db *db, const struct type *type, void *message, const char *sql,
                const struct sql_value *values)
{
    __attribute__((cleanup(query_end))) struct query query = query_start(db, sql, values);

    return query_next(&query) && query_message(&query, 0, type, message);
}

void filter_add(struct filter *filter, const char *condition, struct sql_value value)
{
    if (value.kind == SQL_TEXT && !value.pointer)
        return;
    buffer_printf(&filter->sql, " AND %s", condition);
    for (const char *at = condition; (at = strchr(at, '?')); at++)
        filter->values[filter->count++] = value;
}

bool page_start(struct page *page, uint32_t size, const char *token, struct fg_error *error)
{
    uint64_t before = INT64_MAX;
    bool ok = !token || fg_parse_number(token, INT64_MAX, &before);

    *page = (struct page){(int64_t)before, size ? FG_MIN(size, MAX_PAGE_SIZE) : DEFAULT_PAGE_SIZE};
    return ok || fg_fail(error, FG_INVALID_ARGUMENT, "pageToken is not one that a list gave");
}

struct query page_query(struct db *db, const char *select, struct filter *filter,
                        const struct page *page)
{
    FG_AUTO_FREE char *sql = NULL;

    filter_add(filter, "seq < ?", NUMBER(page->before));
    sql = xprintf("%s WHERE 1%s ORDER BY seq DESC", select, filter->sql.bytes);
    buffer_free(&filter->sql);
    return query_start(db, sql, filter->values);
}

bool page_next(struct query *query, struct page *page)
{
    if (!query_next(query))
        return false;
    if (!page->size) {
        page->next_token = xprintf("%" PRId64, page->before);
        return false;
    }
    page->size--;
    page->before = query_number(query, 0);
    return true;
}
