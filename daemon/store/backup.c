#include "store/backup.h"

#include "common/log.h"
#include "image/image.h"
#include "store/home.h"
#include "store/sql.h"

#include <errno.h>
#include <fcntl.h>

#define CHUNK_BYTES (256 * FG_KIB)

#define AUTO_DB(name) __attribute__((cleanup(db_close))) struct db name = {0}

static bool pack_image(struct store *store, struct db *copy, const char *id, struct fg_error *error)
{
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping file = {0};
    FG_AUTO_FREE char *path = store_path(store, "images/%s", id);
    FG_AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0 && errno == ENOENT) {
        log_line(LOG_WARNING, "the backup lacks image %.12s, whose file is gone", id);
        return true;
    }
    if (!fg_mapping_open(fd, &file, error))
        return false;
    for (size_t at = 0; at < file.length; at += CHUNK_BYTES)
        SQL(copy, "INSERT INTO backup_files VALUES (?, ?)", TEXT(id),
            BLOB(file.bytes + at, FG_MIN(file.length - at, CHUNK_BYTES)));
    return db_check(copy, error);
}

static bool each_image(struct store *store, struct db *db, __typeof__(pack_image) *act,
                       struct fg_error *error)
{
    QUERY(rows, db, "SELECT id FROM images");

    while (query_next(&rows))
        if (!act(store, db, query_text(&rows, 0), error))
            return false;
    return db_check(db, error);
}

static bool copy_database(struct db *from, struct db *to, const char *path, struct fg_error *error)
{
    /* A sync of the whole copy would hold up the store's own. */
    db_run(from, "PRAGMA synchronous = OFF");
    SQL(from, "VACUUM INTO ?", TEXT(path));
    if (!db_check(from, error) || !db_open(to, path, error))
        return false;
    db_run(to, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
    return db_check(to, error);
}

static uint64_t size_of(struct db *db)
{
    return (uint64_t)SQL(db,
                         "SELECT page_count * page_size + (SELECT total(json_extract(record, "
                         "'$.fileSize')) FROM images) FROM pragma_page_count, pragma_page_size");
}

bool backup_write(struct store *store, struct temp_file *out, struct fg_error *error)
{
    FG_AUTO_FREE char *path = store_path(store, DATABASE_NAME);
    AUTO_DB(source);
    AUTO_DB(copy);

    if (!db_open(&source, path, error) || !files_check_room(store, size_of(&source), error) ||
        !temp_file_open(store, out, error) || !copy_database(&source, &copy, out->path, error))
        return false;
    /* In the backup itself, so that no way of putting it back can skip them. */
    db_take_precautions(&copy);
    db_run(&copy, "CREATE TABLE backup_files (id TEXT NOT NULL, bytes BLOB NOT NULL);"
                  "CREATE INDEX backup_files_by_id ON backup_files (id)");
    db_run(&copy, "BEGIN");
    if (!each_image(store, &copy, pack_image, error))
        return false;
    db_run(&copy, "DELETE FROM images WHERE id NOT IN (SELECT id FROM backup_files)");
    return db_commit(&copy, error);
}

static bool unpack_image(struct store *store, struct db *backup, const char *id,
                         struct fg_error *error)
{
    QUERY(rows, backup, "SELECT bytes FROM backup_files WHERE id = ? ORDER BY rowid", TEXT(id));
    __attribute__((cleanup(fg_mapping_close))) struct fg_mapping mapping = {0};
    FG_AUTO_FREE char *path = NULL;
    char hash[FG_SHA256_TEXT];
    AUTO_TEMP_FILE(file);

    if (!temp_file_open(store, &file, error))
        return false;
    while (query_next(&rows))
        if (!temp_file_write(&file, sqlite3_column_blob(rows.statement, 0),
                             (size_t)sqlite3_column_bytes(rows.statement, 0), error))
            return false;
    if (!db_check(backup, error) || !fg_mapping_open(file.fd, &mapping, error))
        return false;
    fg_sha256_text(mapping.bytes, mapping.length, hash);
    /* The history and the ledger matter more than an image, which can be sent again. */
    if (!text_equal(hash, id)) {
        log_line(LOG_WARNING, "image %.12s is damaged in the backup: upload it again", id);
        return true;
    }
    path = store_path(store, "images/%s", hash);
    return temp_file_sync(&file, error) && temp_file_keep(&file, path, error);
}

static bool open_backup(struct db *backup, const char *path, struct fg_error *error)
{
    if (access(path, R_OK) < 0)
        return fg_fail(error, FG_NOT_FOUND, "%s", strerror(errno));
    return db_open(backup, path, error) && db_examine(backup, true, error) &&
           (SQL(backup, "SELECT 1 FROM sqlite_master WHERE name = 'backup_files'") ||
            fg_fail(error, FG_INVALID_ARGUMENT, "it is not a file from `flashgang backup`"));
}

static bool fill(struct store *store, struct db *backup, struct fg_error *error)
{
    FG_AUTO_FREE char *path = store_path(store, DATABASE_NAME);
    FG_AUTO_FREE char *log = store_path(store, DATABASE_NAME "-wal");
    AUTO_TEMP_FILE(file);
    AUTO_DB(copy);

    if (access(path, F_OK) == 0 || access(log, F_OK) == 0)
        return fg_fail(error, FG_ALREADY_EXISTS,
                       "%s is in the way: move the state folder aside first", path);
    if (!files_prepare(store, error) || !each_image(store, backup, unpack_image, error) ||
        !temp_file_open(store, &file, error) || !copy_database(backup, &copy, file.path, error) ||
        !db_migrate(&copy, error))
        return false;
    db_run(&copy, "UPDATE tokens SET record = json_set(record, '$.isSuspended', json('true')) "
                  "WHERE hash IS NOT NULL;"
                  "DROP TABLE backup_files; VACUUM");
    return db_check(&copy, error) && temp_file_sync(&file, error) &&
           temp_file_keep(&file, path, error);
}

bool backup_restore(const char *path, const char *folder, struct fg_error *error)
{
    struct store *store;
    AUTO_DB(backup);
    bool ok;

    if (!open_backup(&backup, path, error))
        return fg_fail_in(error, "%s", path);
    store = store_lock(folder, error);
    ok = store && fill(store, &backup, error);
    store_close(store);
    return ok;
}
