#include "store/checkpoints.h"

#include "common/threads.h"

#include <signal.h>

#define DUE_PAGES 1000
#define READERS_WAIT_MS 10
#define REST_MS 3600000

struct checkpoints {
    struct db *writer;
    struct db db;
    pthread_mutex_t mutex;
    struct bell bell;
    pthread_t thread;
    atomic_bool is_due;
    atomic_bool is_stopping;
};

static int note_commit(void *context, FG_UNUSED sqlite3 *handle, FG_UNUSED const char *name,
                       int pages)
{
    struct checkpoints *checkpoints = context;

    if (pages >= DUE_PAGES && !atomic_exchange(&checkpoints->is_due, true))
        bell_ring(&checkpoints->bell);
    return SQLITE_OK;
}

/* False if a reader still needs some of the log. The next commit then makes it due again. */
static bool fold(struct checkpoints *checkpoints, int mode)
{
    int pages;
    int folded;

    return sqlite3_wal_checkpoint_v2(checkpoints->db.handle, NULL, mode, &pages, &folded) ==
               SQLITE_OK &&
           folded == pages;
}

void checkpoints_catch_up(struct checkpoints *checkpoints)
{
    LOCKED(&checkpoints->mutex);

    if (!atomic_exchange(&checkpoints->is_due, false) ||
        !fold(checkpoints, SQLITE_CHECKPOINT_PASSIVE))
        return;
    /* The log starts afresh only if nothing is added while its last few pages are folded. */
    turns_take(&checkpoints->writer->turns);
    if (fold(checkpoints, SQLITE_CHECKPOINT_RESTART))
        checkpoints->is_due = false;
    turns_pass(&checkpoints->writer->turns);
}

static void *run(void *context)
{
    struct checkpoints *checkpoints = context;

    while (!checkpoints->is_stopping) {
        checkpoints_catch_up(checkpoints);
        bell_wait(&checkpoints->bell, REST_MS);
    }
    return NULL;
}

/* The store opens before the daemon has said which thread takes the signals. */
static bool start_deaf(struct checkpoints *checkpoints, struct fg_error *error)
{
    sigset_t all;
    sigset_t before;
    bool ok;

    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    ok = thread_start(&checkpoints->thread, "checkpoints", run, checkpoints, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return ok;
}

static bool open_log(struct db *db, const char *path, struct fg_error *error)
{
    if (!db_open(db, path, error))
        return false;
    /* A connection learns of the log when it first reads. */
    db_run(db, "PRAGMA synchronous = FULL; PRAGMA user_version");
    sqlite3_busy_timeout(db->handle, READERS_WAIT_MS);
    return db_check(db, error);
}

struct checkpoints *checkpoints_start(struct db *writer, const char *path, struct fg_error *error)
{
    struct checkpoints *checkpoints = NEW(checkpoints);

    checkpoints->writer = writer;
    checkpoints->bell = BELL_INIT;
    pthread_mutex_init(&checkpoints->mutex, NULL);
    if (open_log(&checkpoints->db, path, error) && start_deaf(checkpoints, error)) {
        sqlite3_wal_hook(writer->handle, note_commit, checkpoints);
        return checkpoints;
    }
    db_close(&checkpoints->db);
    free(checkpoints);
    return NULL;
}

void checkpoints_stop(struct checkpoints *checkpoints)
{
    if (!checkpoints)
        return;
    sqlite3_wal_hook(checkpoints->writer->handle, NULL, NULL);
    checkpoints->is_stopping = true;
    bell_ring(&checkpoints->bell);
    pthread_join(checkpoints->thread, NULL);
    db_close(&checkpoints->db);
    free(checkpoints);
}
