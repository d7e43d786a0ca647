#include "common/times.h"
#include "store/checkpoints.h"
#include "store/files.h"
#include "store/sql.h"
#include "store/unit_index.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/file.h>
#include <sys/stat.h>

/*
 * A sound database gets these nanoseconds in its time of change when it is closed. While it has
 * them nothing has written to it, and a start can spare the check of every page.
 */
#define SEALED_NS 464746474

/* A long piece of writing keeps its turn so long: if others wait, and if none does. */
#define SHORT_TURN_MS 2
#define LONG_TURN_MS 20

struct store {
    char *folder;
    int lock_fd;
    uint32_t starts; /* 0 until the database has been accepted */
    struct db writer;
    struct db reader;
    struct db searcher;
    struct checkpoints *checkpoints;
    pthread_mutex_t pools_mutex;
    atomic_uint token_changes;
};

char *store_path(const struct store *store, const char *format, ...)
{
    char name[256];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(name, sizeof(name), format, arguments);
    va_end(arguments);
    return xprintf("%s/%s", store->folder, name);
}

static bool lock_folder(struct store *store, struct fg_error *error)
{
    store->lock_fd = open(store->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (store->lock_fd >= 0 && flock(store->lock_fd, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        return fg_fail(error, FG_IN_USE, "another daemon is using the state folder %s",
                       store->folder);
    return fg_fail(error, FG_STORAGE_ERROR, "cannot open %s: %s", store->folder, strerror(errno));
}

static bool count_start(struct store *store, struct fg_error *error)
{
    WRITING(db, store);

    store->starts = (uint32_t)SQL(db, "INSERT INTO counters VALUES ('starts', 1) ON CONFLICT DO "
                                      "UPDATE SET value = value + 1 RETURNING value");
    return db_commit(db, error);
}

/* The size is -1 if there is no such file. */
static struct stat stat_of(const struct store *store, const char *name)
{
    FG_AUTO_FREE char *path = store_path(store, "%s", name);
    struct stat info;

    return stat(path, &info) == 0 ? info : (struct stat){.st_size = -1};
}

/* Closing a database folds its log into it, which one that is refused must be spared. */
static bool examine(struct store *store, struct fg_error *error)
{
    sqlite3 *handle = store->writer.handle;
    const int has_log = stat_of(store, DATABASE_NAME "-wal").st_size > 0;
    const bool is_sealed = !has_log && stat_of(store, DATABASE_NAME).st_mtim.tv_nsec == SEALED_NS;

    sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log, NULL);
    if (!db_examine(&store->writer, !is_sealed, error))
        return false;
    sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return true;
}

static bool open_writer(struct store *store, const char *path, struct fg_error *error)
{
    if (!db_open(&store->writer, path, error) || !examine(store, error))
        return false;
    db_run(&store->writer, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                           "PRAGMA journal_size_limit = 8388608");
    return db_migrate(&store->writer, error) && db_index_all_units(&store->writer, error);
}

static bool open_database(struct store *store, struct fg_error *error)
{
    FG_AUTO_FREE char *path = store_path(store, DATABASE_NAME);

    /* The database is made before the images' folder. A new one would forget the ledger. */
    if (stat_of(store, DATABASE_NAME).st_size <= 0 && stat_of(store, "images").st_size >= 0)
        return fg_fail(error, FG_STORAGE_ERROR,
                       "%s is missing or empty, in a state folder that has been used: restore a "
                       "backup, or move the folder aside",
                       path);
    return (open_writer(store, path, error) && db_open(&store->reader, path, error) &&
            db_open(&store->searcher, path, error) && count_start(store, error) &&
            (store->checkpoints = checkpoints_start(&store->writer, path, error))) ||
           fg_fail_in(error, "%s", path);
}

struct store *store_lock(const char *folder, struct fg_error *error)
{
    struct store *store = NEW(store);

    *store = (struct store){
        .folder = xstrdup(folder),
        .lock_fd = -1,
        .writer = {store, .turns = {PTHREAD_MUTEX_INITIALIZER}},
        .reader = {store, .turns = {PTHREAD_MUTEX_INITIALIZER}},
        .searcher = {store, .turns = {PTHREAD_MUTEX_INITIALIZER}},
        .pools_mutex = PTHREAD_MUTEX_INITIALIZER,
    };
    if (folder_make(folder, error) && lock_folder(store, error))
        return store;
    store_close(store);
    return NULL;
}

struct store *store_open(const char *folder, struct fg_error *error)
{
    struct store *store = store_lock(folder, error);

    if (store && open_database(store, error) && files_prepare(store, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    checkpoints_stop(store->checkpoints);
    db_close(&store->searcher);
    db_close(&store->reader);
    db_close(&store->writer);
    if (store->starts && !store->reader.has_met_damage && !store->searcher.has_met_damage &&
        !store->writer.has_met_damage)
        utimensat(store->lock_fd, DATABASE_NAME,
                  (const struct timespec[]){{.tv_nsec = UTIME_OMIT}, {time(NULL), SEALED_NS}}, 0);
    fg_cleanup_close(&store->lock_fd);
    free(store->folder);
    free(store);
}

uint32_t store_starts(const struct store *store)
{
    return store->starts;
}

bool store_is_well(const struct store *store)
{
    return !store->writer.has_commit_failed;
}

struct db *db_begin(struct store *store, bool is_writing)
{
    struct db *db = is_writing ? &store->writer : &store->reader;

    turns_take(&db->turns);
    if (db->is_unsynced)
        db_run(db, "PRAGMA synchronous = FULL");
    db->is_unsynced &= db->has_failed;
    SQL(db, is_writing ? "BEGIN IMMEDIATE" : "BEGIN");
    return db;
}

struct db *db_begin_unsynced(struct store *store)
{
    struct db *db = &store->writer;

    turns_take(&db->turns);
    db->is_unsynced = true;
    db_run(db, "PRAGMA synchronous = NORMAL");
    SQL(db, "BEGIN IMMEDIATE");
    return db;
}

struct db *db_begin_search(struct store *store)
{
    turns_take(&store->searcher.turns);
    SQL(&store->searcher, "BEGIN");
    return &store->searcher;
}

static bool write_one_turn(struct store *store, bool (*step)(struct db *db, void *context),
                           void *context, bool *has_more, struct fg_error *error)
{
    WRITING_UNSYNCED(db, store);
    const int64_t start_ms = monotonic_ms();

    do
        *has_more = step(db, context);
    while (*has_more && !db->has_failed &&
           monotonic_ms() - start_ms <
               (turns_are_awaited(&db->turns) ? SHORT_TURN_MS : LONG_TURN_MS));
    return db_commit(db, error);
}

bool store_write_in_turns(struct store *store, bool (*step)(struct db *db, void *context),
                          void *context, struct fg_error *error)
{
    for (bool has_more = true; has_more;) {
        if (!write_one_turn(store, step, context, &has_more, error))
            return false;
        /* Or the next commit that is synced would have all of this to wait for. */
        checkpoints_catch_up(store->checkpoints);
    }
    return true;
}

pthread_mutex_t *store_pools_mutex(struct store *store)
{
    return &store->pools_mutex;
}

atomic_uint *store_token_changes(struct store *store)
{
    return &store->token_changes;
}
