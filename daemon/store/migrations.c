/* The tables. A released migration never changes: a new version is a new entry. */
#include "store/sql.h"

#define APPLICATION_ID 0x464C4747

/* A `record` is a message as JSON. The other columns are there to be searched, or change often. */
static const char *const migrations[] = {
    "CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;"

    "CREATE TABLE images (seq INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,"
    "  used_ms INTEGER NOT NULL, is_read INTEGER NOT NULL, record TEXT NOT NULL);"

    "CREATE TABLE jobs (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, request_id TEXT UNIQUE,"
    "  state TEXT NOT NULL, summary TEXT, sockets TEXT, part TEXT, dry_run INTEGER NOT NULL,"
    "  passed INTEGER NOT NULL DEFAULT 0, failed INTEGER NOT NULL DEFAULT 0,"
    "  create_ms INTEGER NOT NULL, start_ms INTEGER, end_ms INTEGER, record TEXT NOT NULL);"
    "CREATE INDEX jobs_by_state ON jobs (state);"

    "CREATE TABLE units (seq INTEGER PRIMARY KEY, job INTEGER NOT NULL REFERENCES jobs,"
    "  socket TEXT NOT NULL, state TEXT NOT NULL, unique_id TEXT, serial TEXT,"
    "  lot TEXT, recipe TEXT, operator TEXT, reason TEXT, record TEXT NOT NULL);"
    "CREATE INDEX units_by_lot ON units (lot) WHERE lot IS NOT NULL;"
    "CREATE INDEX units_by_job ON units (job);"
    "CREATE INDEX units_by_socket ON units (socket, job);"
    "CREATE INDEX units_by_state ON units (state);"
    "CREATE INDEX units_waiting ON units (socket) WHERE state = 'QUEUED';"
    "CREATE INDEX units_by_unique_id ON units (unique_id) WHERE unique_id IS NOT NULL;"
    "CREATE INDEX units_by_serial ON units (serial) WHERE serial IS NOT NULL;"

    "CREATE TABLE pools (name TEXT PRIMARY KEY, record TEXT NOT NULL);"
    "CREATE TABLE pool_values (seq INTEGER PRIMARY KEY, pool TEXT NOT NULL, serial TEXT NOT NULL,"
    "  hex TEXT NOT NULL, UNIQUE (hex, pool));"
    "CREATE INDEX pool_values_by_pool ON pool_values (pool);"

    "CREATE TABLE serials (seq INTEGER PRIMARY KEY, hex TEXT NOT NULL UNIQUE, serial TEXT NOT NULL,"
    "  state TEXT NOT NULL, pool TEXT, unique_id TEXT, place TEXT NOT NULL, bytes TEXT NOT NULL,"
    "  record TEXT NOT NULL);"
    "CREATE INDEX serials_by_serial ON serials (serial);"
    "CREATE INDEX serials_by_pool ON serials (pool);"
    "CREATE INDEX serials_by_unique_id ON serials (unique_id);"
    "CREATE INDEX serials_by_bytes ON serials (bytes);"

    "CREATE TABLE recipes (name TEXT NOT NULL, revision INTEGER NOT NULL,"
    "  is_current INTEGER NOT NULL, record TEXT NOT NULL, PRIMARY KEY (name, revision));"
    "CREATE TABLE lots (seq INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, state TEXT NOT NULL,"
    "  recipe TEXT NOT NULL, revision INTEGER NOT NULL, record TEXT NOT NULL);"
    "CREATE INDEX lots_by_state ON lots (state);"
    "CREATE TABLE seats (socket TEXT PRIMARY KEY, record TEXT NOT NULL);"
    "CREATE TABLE outbox (seq INTEGER PRIMARY KEY AUTOINCREMENT, receiver TEXT NOT NULL,"
    "  unit INTEGER NOT NULL REFERENCES units);"
    "CREATE INDEX outbox_by_receiver ON outbox (receiver);"

    "CREATE TABLE tokens (name TEXT PRIMARY KEY, hash TEXT UNIQUE, record TEXT NOT NULL);"
    "CREATE TABLE audit (seq INTEGER PRIMARY KEY, actor TEXT, record TEXT NOT NULL);"
    "CREATE TABLE leases (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, request_id TEXT UNIQUE,"
    "  held_socket TEXT UNIQUE, deadline_ms INTEGER, record TEXT NOT NULL);",
};

bool db_migrate(struct db *db, struct fg_error *error)
{
    const int64_t newest = FG_COUNT(migrations);
    int64_t version = SQL(db, "PRAGMA user_version");
    int64_t application = SQL(db, "PRAGMA application_id");
    int64_t tables = SQL(db, "SELECT count(*) FROM sqlite_master");

    if (!db_check(db, error))
        return fg_fail_in(error, "it is damaged, and was left untouched");
    if (version < 0 || (application != APPLICATION_ID && (tables || version)))
        return fg_fail(error, FG_STORAGE_ERROR, "it is not a Flashgang store");
    if (version > newest)
        return fg_fail(error, FG_STORAGE_ERROR,
                       "a newer release wrote it (version %" PRId64
                       "; this one reads up to %" PRId64 "), and it was left untouched",
                       version, newest);
    SQL(db, "PRAGMA journal_mode = WAL");
    SQL(db, "PRAGMA synchronous = FULL");
    for (; version < newest && db_check(db, error); version++) {
        FG_AUTO_FREE char *script = xprintf(
            "BEGIN; %s PRAGMA application_id = %d; PRAGMA user_version = %" PRId64 "; COMMIT",
            migrations[version], APPLICATION_ID, version + 1);

        if (sqlite3_exec(db->handle, script, NULL, NULL, NULL) != SQLITE_OK)
            return fg_fail(error, FG_STORAGE_ERROR, "cannot bring it to version %" PRId64 ": %s",
                           version + 1, sqlite3_errmsg(db->handle));
    }
    return db_check(db, error);
}
