/* Statements. For store/ alone. */
#pragma once

#include "store/store.h"
#include "store/turns.h"

#include <sqlite3.h>
#include <stdatomic.h>

struct db {
    struct store *store;
    sqlite3 *handle;
    struct turns turns;
    atomic_bool has_commit_failed;
    bool has_failed;
    bool is_unsynced;
    bool has_met_damage;
    struct fg_error error;
    LIST_OF(sqlite3_stmt *) prepared;
};

bool db_open(struct db *db, const char *path, struct fg_error *error);
void db_close(struct db *db);
void db_fail(struct db *db, const char *cause);

/* Runs statements that have no values. */
void db_run(struct db *db, const char *script);

#define DATABASE_NAME "flashgang.db"
/* The first half of store_open: the folder, without its database. */
struct store *store_lock(const char *folder, struct fg_error *error);

/* Refuses a database that is damaged, foreign or newer. It writes nothing. */
bool db_examine(struct db *db, bool checks_pages, struct fg_error *error);
/* Brings the tables up to this release's version. */
bool db_migrate(struct db *db, struct fg_error *error);

struct sql_value {
    enum { SQL_END, SQL_NUMBER, SQL_TEXT, SQL_BLOB, SQL_MESSAGE } kind;
    int64_t number;
    const void *pointer;
    const struct type *type;
};

#define NUMBER(value) ((struct sql_value){SQL_NUMBER, (int64_t)(value)})
#define TEXT(value) ((struct sql_value){SQL_TEXT, .pointer = (value)})
#define BLOB(bytes, length) ((struct sql_value){SQL_BLOB, (int64_t)(length), (bytes)})
#define RECORD(name, message)                                                                      \
    ((struct sql_value){SQL_MESSAGE, .pointer = (message), .type = name##_type()})
#define WORD(name, value) TEXT((value) ? name##_choices()[value] : NULL)
#define VALUES(...) ((const struct sql_value[]){__VA_OPT__(__VA_ARGS__, ){SQL_END}})

struct query {
    struct db *db;
    sqlite3_stmt *statement;
};

#define QUERY(name, db, sql, ...)                                                                  \
    __attribute__((cleanup(query_end))) struct query name =                                        \
        query_start(db, sql, VALUES(__VA_ARGS__))

struct query query_start(struct db *db, const char *sql, const struct sql_value *values);
void query_end(struct query *query);
/* False at the end, and after a failure. */
bool query_next(struct query *query);

int64_t query_number(const struct query *query, int column);
/* Borrowed until the next row. */
const char *query_text(const struct query *query, int column);
bool query_message(const struct query *query, int column, const struct type *type, void *message);

/* Runs a statement, and gives the first column of its first row, or 0. */
#define SQL(db, sql, ...) db_number(db, sql, VALUES(__VA_ARGS__))
int64_t db_number(struct db *db, const char *sql, const struct sql_value *values);

/* The first column of every row. */
#define SQL_TEXTS(db, sql, ...) db_texts(db, sql, VALUES(__VA_ARGS__))
struct texts db_texts(struct db *db, const char *sql, const struct sql_value *values);

/* The first row's, as a message. False if there is no row. */
#define SQL_RECORD(db, name, message, sql, ...)                                                    \
    db_message(db, name##_type(), message, sql, VALUES(__VA_ARGS__))
bool db_message(struct db *db, const struct type *type, void *message, const char *sql,
                const struct sql_value *values);

/* A SELECT whose conditions depend on a request. Its first column must be the row's `seq`. */
struct filter {
    struct buffer sql;
    struct sql_value values[16];
    size_t count;
};

/* Adds " AND condition", unless the value is NULL text. Each '?' in it gets the value. */
void filter_add(struct filter *filter, const char *condition, struct sql_value value);

#define PAGE_QUERY(name, db, select, filter, page)                                                 \
    __attribute__((cleanup(query_end))) struct query name = page_query(db, select, filter, page)
/* Frees the filter. */
struct query page_query(struct db *db, const char *select, struct filter *filter,
                        const struct page *page);
bool page_next(struct query *query, struct page *page);

/* A prefix search that an index can serve: 'g' sorts after every hex digit. */
#define UNIQUE_ID_STARTS "unique_id BETWEEN lower(?) AND lower(?) || 'g'"
