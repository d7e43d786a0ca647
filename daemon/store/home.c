#include "store/home.h"

#include "common/log.h"
#include "store/sql.h"

#include <fcntl.h>
#include <glob.h>
#include <sys/stat.h>

void db_take_precautions(struct db *db)
{
    db_run(
        db,
        "UPDATE pools SET record = json_set(record, '$.isHeld', json('true'))"
        "  WHERE json_extract(record, '$.shared') IS NULL;"
        "UPDATE pools SET record = json_remove(record, '$.blocks', '$.waitsFor');"
        "DELETE FROM fleet_jobs;"
        "UPDATE lots SET state = 'PAUSED', record = json_set(record, '$.state', 'PAUSED',"
        "  '$.pauseReason', 'the store came from a backup or a copy, so the counts may be behind')"
        "  WHERE state = 'RUNNING';"
        "UPDATE units SET state = 'RUNNING', record = json_set(record, '$.state', 'RUNNING')"
        "  WHERE state = 'QUEUED';"
        "UPDATE kept SET unique_id = NULL, record = json_remove(record, '$.uniqueId');"
        "UPDATE memories SET record = json_remove(record, '$.kept');"
        "DELETE FROM leases;"
        "DELETE FROM home;"
        "UPDATE seats SET record = json_set(record, '$.isOvertaken', json('true'));");
}

/* A copy of a file is born anew. The device's number can change from boot to boot. */
static char *file_identity(const struct store *store)
{
    FG_AUTO_FREE char *path = store_path(store, DATABASE_NAME);
    struct statx file = {0};

    statx(AT_FDCWD, path, 0, STATX_INO | STATX_BTIME, &file);
    return file.stx_mask & STATX_BTIME
               ? xprintf("%lld.%u", (long long)file.stx_btime.tv_sec, file.stx_btime.tv_nsec)
               : xprintf("%llu", (unsigned long long)file.stx_ino);
}

/* Empty if there is no such file. The caller frees it. */
static char *first_word(const char *folder, const char *name)
{
    FG_AUTO_FREE char *path = xprintf("%s/%s", folder, name);
    FG_AUTO_FCLOSE FILE *file = fopen(path, "re");
    char word[128] = "";

    return xstrdup(file && fscanf(file, "%127s", word) == 1 ? word : "");
}

static void add_number(struct texts *numbers, const char *folder, const char *name)
{
    FG_AUTO_FREE char *word = first_word(folder, name);

    if (word[strspn(word, "0:")])
        texts_add(numbers, word);
}

/* What the maker has put into the board, and no image of its disk carries. */
static struct texts board_identity(void)
{
    struct texts numbers = {0};
    glob_t interfaces = {0};

    add_number(&numbers, "/sys/firmware/devicetree/base", "serial-number");
    add_number(&numbers, "/sys/devices/soc0", "serial_number");
    if (numbers.count)
        return numbers;
    glob("/sys/class/net/*/device/net/*", 0, NULL, &interfaces);
    for (size_t i = 0; i < interfaces.gl_pathc; i++) {
        FG_AUTO_FREE char *origin = first_word(interfaces.gl_pathv[i], "addr_assign_type");

        if (text_equal(origin, "0"))
            add_number(&numbers, interfaces.gl_pathv[i], "address");
    }
    globfree(&interfaces);
    return numbers;
}

/* Network adapters come and go, so one that has stayed is enough. */
static bool is_other_board(const char *known, const struct texts *numbers)
{
    AUTO_TEXTS before = texts_split(known, " ");

    LIST_EACH(number, numbers)
        if (texts_have(&before, *number))
            return false;
    return before.count && numbers->count;
}

static bool has_moved(struct db *db, const char *file, const struct texts *numbers)
{
    QUERY(row, db, "SELECT file, board FROM home");

    return query_next(&row) &&
           (!text_equal(query_text(&row, 0), file) || is_other_board(query_text(&row, 1), numbers));
}

static bool settle(struct store *store, struct fg_error *error)
{
    FG_AUTO_FREE char *file = file_identity(store);
    AUTO_TEXTS numbers = board_identity();
    FG_AUTO_FREE char *board = texts_join(&numbers, " ");
    WRITING(db, store);

    if (has_moved(db, file, &numbers)) {
        log_line(LOG_WARNING, "this store is a copy, or is on another board: its pools are held "
                              "until `flashgang pool resume`");
        db_take_precautions(db);
    }
    SQL(db,
        "REPLACE INTO home VALUES (1, ?, coalesce(nullif(?, ''), (SELECT board FROM home), ''))",
        TEXT(file), TEXT(board));
    return db_commit(db, error);
}

struct store *home_open(const char *folder, struct fg_error *error)
{
    struct store *store = store_open(folder, error);

    if (!store || settle(store, error))
        return store;
    store_close(store);
    return NULL;
}
