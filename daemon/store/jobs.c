#include "store/jobs.h"

#include "common/times.h"
#include "store/sql.h"
#include "store/unit_index.h"

#define JOB_HEAD                                                                                   \
    "SELECT seq, id, request_id, state, summary, sockets, part, dry_run, passed, failed, "         \
    "create_ms, start_ms, end_ms"

static enum state state_at(const struct query *row, int column)
{
    return (enum state)choice_parse(state_choices(), query_text(row, column));
}

static void read_head(const struct query *row, struct job *job)
{
    text_replace(&job->id, xstrdup(query_text(row, 1)));
    text_replace(&job->request_id, xstrdup(query_text(row, 2)));
    job->state = state_at(row, 3);
    text_replace(&job->summary, xstrdup(query_text(row, 4)));
    texts_free(&job->sockets);
    job->sockets = texts_split(query_text(row, 5), ",");
    text_replace(&job->part, xstrdup(query_text(row, 6)));
    job->dry_run = query_number(row, 7);
    job->passed = (uint32_t)query_number(row, 8);
    job->failed = (uint32_t)query_number(row, 9);
    job->create_time = query_number(row, 10);
    job->start_time = query_number(row, 11);
    job->end_time = query_number(row, 12);
}

/* The row's first columns are `seq` and `record`. */
static bool read_unit(const struct query *row, struct unit *unit)
{
    bool ok = query_message(row, 1, unit_type(), unit);

    unit->number = (uint64_t)query_number(row, 0);
    return ok;
}

void db_add_job(struct db *db, struct job *job, bool is_permanent)
{
    FG_AUTO_FREE char *sockets = texts_join(&job->sockets, ",");
    struct job alone = *job;
    int64_t seq;

    alone.units.count = 0;
    seq = SQL(db,
              "INSERT INTO jobs (id, request_id, state, summary, sockets, part, dry_run, create_ms,"
              " record) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING seq",
              TEXT(job->id), TEXT(job->request_id), WORD(state, job->state), TEXT(job->summary),
              TEXT(sockets), TEXT(job->part), NUMBER(job->dry_run), NUMBER(job->create_time),
              RECORD(job, &alone));
    LIST_EACH(unit, &job->units)
        unit->number = (uint64_t)SQL(
            db,
            "INSERT INTO units (job, socket, state, lot, recipe, operator, is_permanent, record) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?) RETURNING seq",
            NUMBER(seq), TEXT(unit->socket), WORD(state, unit->state), TEXT(unit->lot),
            TEXT(unit->recipe), TEXT(unit->operator_), NUMBER(is_permanent), RECORD(unit, unit));
}

char *db_job_of_request(struct db *db, const char *request_id)
{
    QUERY(row, db, "SELECT id FROM jobs WHERE request_id = ?", TEXT(request_id));

    return query_next(&row) ? xstrdup(query_text(&row, 0)) : NULL;
}

bool db_get_job_without_units(struct db *db, const char *id, struct job *job)
{
    QUERY(row, db, JOB_HEAD ", record FROM jobs WHERE id = ?", TEXT(id));

    if (!query_next(&row) || !query_message(&row, 13, job_type(), job))
        return false;
    read_head(&row, job);
    return true;
}

bool db_get_job(struct db *db, const char *id, struct job *job)
{
    QUERY(rows, db,
          "SELECT seq, record FROM units WHERE job = (SELECT seq FROM jobs WHERE id = ?) ORDER BY "
          "seq",
          TEXT(id));

    if (!db_get_job_without_units(db, id, job))
        return false;
    while (query_next(&rows))
        read_unit(&rows, LIST_ADD(&job->units));
    return true;
}

enum state db_job_state(struct db *db, const char *id)
{
    QUERY(row, db, "SELECT state FROM jobs WHERE id = ?", TEXT(id));

    return query_next(&row) ? state_at(&row, 0) : state_absent;
}

static void filter_jobs(struct filter *filter, const struct list_jobs_request *request)
{
    filter_add(filter, "state = ?", WORD(state, request->state));
    filter_add(filter, "request_id = ?", TEXT(request->request_id));
    filter_add(filter, "EXISTS (SELECT 1 FROM units WHERE socket = ? AND job = jobs.seq)",
               TEXT(request->socket));
}

void db_list_jobs(struct db *db, const struct list_jobs_request *request, struct page *page,
                  struct list_jobs_response *list)
{
    struct filter filter = {0};

    filter_jobs(&filter, request);
    PAGE_QUERY(rows, db, JOB_HEAD " FROM jobs", &filter, page);
    while (page_next(&rows, page))
        read_head(&rows, LIST_ADD(&list->jobs));
}

/* A job that has ended takes the gravest state among its units, which is the last in the enum. */
static bool update_job(struct db *db, int64_t seq, enum state before)
{
    QUERY(rows, db, "SELECT state, count(*) FROM units WHERE job = ? GROUP BY +state", NUMBER(seq));
    int64_t counts[STATE_INTERRUPTED + 1] = {0};
    enum state state = STATE_QUEUED;

    while (query_next(&rows)) {
        counts[state_at(&rows, 0)] = query_number(&rows, 1);
        state = FG_MAX(state, state_at(&rows, 0));
    }
    if (counts[STATE_RUNNING] || (counts[STATE_QUEUED] && state != STATE_QUEUED))
        state = STATE_RUNNING;
    SQL(db,
        "UPDATE jobs SET state = ?, passed = ?, failed = ?, start_ms = coalesce(start_ms, "
        "nullif(?, 0)), end_ms = ? WHERE seq = ?",
        WORD(state, state), NUMBER(counts[STATE_PASSED]),
        NUMBER(counts[STATE_FAILED] + counts[STATE_CANCELLED] + counts[STATE_INTERRUPTED]),
        NUMBER(counts[STATE_RUNNING] ? wall_ms() : 0),
        NUMBER(state_is_final(state) ? wall_ms() : 0), NUMBER(seq));
    return state != before;
}

bool db_put_unit(struct db *db, const struct unit *unit)
{
    int64_t job = SQL(
        db,
        "UPDATE units SET state = ?, unique_id = ?, serial = ?, reason = ?, record = ? "
        "WHERE seq = ? RETURNING job",
        WORD(state, unit->state), TEXT(unit->unique_id), TEXT(unit->serial),
        TEXT(unit->error ? unit->error->reason : NULL), RECORD(unit, unit), NUMBER(unit->number));

    for (size_t i = 1; i < unit->serials.count; i++)
        SQL(db, "INSERT OR IGNORE INTO further_serials VALUES (?, ?)", TEXT(unit->serials.items[i]),
            NUMBER(unit->number));
    if (state_is_final(unit->state))
        db_index_unit(db, unit->number);
    return update_job(db, job, db_job_state(db, unit->job));
}

bool db_get_unit(struct db *db, uint64_t number, struct unit *unit)
{
    QUERY(row, db, "SELECT seq, record FROM units WHERE seq = ?", NUMBER(number));

    return query_next(&row) && read_unit(&row, unit);
}

bool db_first_queued_unit(struct db *db, const char *socket, struct unit *unit)
{
    QUERY(row, db,
          "SELECT seq, record FROM units INDEXED BY units_waiting "
          "WHERE state = 'QUEUED' AND socket = ? ORDER BY seq LIMIT 1",
          TEXT(socket));

    return query_next(&row) && read_unit(&row, unit);
}

uint32_t db_count_queued_units(struct db *db, const char *socket)
{
    if (!socket)
        return (uint32_t)SQL(db, "SELECT count(*) FROM units WHERE state = 'QUEUED'");
    return (uint32_t)SQL(db,
                         "SELECT count(*) FROM units INDEXED BY units_waiting "
                         "WHERE state = 'QUEUED' AND socket = ?",
                         TEXT(socket));
}

uint32_t db_count_open_units(struct db *db, const char *socket)
{
    return db_count_queued_units(db, socket) +
           (uint32_t)SQL(db,
                         "SELECT count(*) FROM units INDEXED BY units_by_state "
                         "WHERE state = 'RUNNING' AND socket = ?",
                         TEXT(socket));
}

void db_list_open_units(struct db *db, struct list_units_response *list)
{
    QUERY(rows, db,
          "SELECT seq, record FROM units INDEXED BY units_by_state "
          "WHERE state IN ('QUEUED', 'RUNNING') ORDER BY seq");

    while (query_next(&rows))
        read_unit(&rows, LIST_ADD(&list->units));
}

struct listing {
    struct db *db;
    const struct list_units_request *request;
    struct page *page;
    struct list_units_response *list;
};

static struct sql_value time_or_none(int64_t ms, char text[TIME_TEXT_SIZE])
{
    time_format(ms, text);
    return TEXT(ms ? text : NULL);
}

/* False once the page is full. */
static bool list_between(void *context, int64_t first, int64_t last)
{
    const struct listing *self = context;
    const struct list_units_request *request = self->request;
    struct filter filter = {0};
    char times[2][TIME_TEXT_SIZE];

    self->page->before = FG_MIN(self->page->before, last + 1);
    filter_add(&filter, "seq >= ?", NUMBER(first));
    filter_add(&filter, "state = ?", WORD(state, request->state));
    filter_add(&filter, "+socket = ?", TEXT(request->socket));
    filter_add(&filter,
               "seq IN (SELECT seq FROM units WHERE serial = ? UNION SELECT unit FROM "
               "further_serials WHERE serial = ?)",
               TEXT(request->serial));
    filter_add(&filter, UNIQUE_ID_STARTS, TEXT(request->unique_id));
    filter_add(&filter, "lot = ?", TEXT(request->lot));
    filter_add(&filter, "recipe = ?", TEXT(request->recipe));
    filter_add(&filter, "operator = ?", TEXT(request->operator_));
    filter_add(&filter, "reason = upper(?)", TEXT(request->reason));
    filter_add(&filter, UNIT_END_TIME " >= ?", time_or_none(request->since, times[0]));
    filter_add(&filter, UNIT_END_TIME " < ?", time_or_none(request->until, times[1]));
    PAGE_QUERY(rows, self->db, "SELECT seq, record FROM units", &filter, self->page);
    while (page_next(&rows, self->page))
        read_unit(&rows, LIST_ADD(&self->list->units));
    return !self->page->next_token && !self->db->has_failed;
}

void db_list_units(struct db *db, const struct list_units_request *request, struct page *page,
                   struct list_units_response *list)
{
    struct listing listing = {db, request, page, list};

    /* These two have indexes of their own, which name the few rows at once. */
    if (!request->search && (request->serial || request->unique_id))
        list_between(&listing, 0, INT64_MAX - 1);
    else
        db_sift_units(db, request, page->before, list_between, &listing);
}

void db_units_of_lot(struct db *db, const char *lot, uint64_t after, uint32_t most,
                     struct list_units_response *list)
{
    QUERY(rows, db, "SELECT seq, record FROM units WHERE lot = ? AND seq > ? ORDER BY seq LIMIT ?",
          TEXT(lot), NUMBER(after), NUMBER(most));

    while (query_next(&rows))
        read_unit(&rows, LIST_ADD(&list->units));
}

uint64_t db_last_unit_number(struct db *db)
{
    return (uint64_t)SQL(db, "SELECT max(seq) FROM units");
}

void db_bar_permanent_units(struct db *db, const char *socket, uint64_t after, uint64_t last,
                            const char *obstacle)
{
    SQL(db,
        "UPDATE units INDEXED BY units_by_obstacle SET obstacle = ? WHERE state = 'QUEUED' "
        "AND is_permanent AND socket = ? AND obstacle IS NULL AND seq > ? AND seq <= ?",
        TEXT(obstacle), TEXT(socket), NUMBER(after), NUMBER(last));
}

bool db_has_permanent_unit(struct db *db, const char *socket, uint64_t last)
{
    return SQL(db,
               "SELECT 1 FROM units INDEXED BY units_by_obstacle WHERE state = 'QUEUED' "
               "AND is_permanent AND socket = ? AND obstacle IS NULL AND seq <= ?",
               TEXT(socket), NUMBER(last));
}

char *db_barred_unit(struct db *db, const char *socket, struct unit *unit)
{
    QUERY(row, db,
          "SELECT seq, record, obstacle FROM units INDEXED BY units_by_obstacle "
          "WHERE state = 'QUEUED' AND is_permanent AND socket = ? AND obstacle IS NOT NULL LIMIT 1",
          TEXT(socket));

    return query_next(&row) && read_unit(&row, unit) ? xstrdup(query_text(&row, 2)) : NULL;
}

char *db_user_of(struct db *db, const char *mention)
{
    QUERY(rows, db,
          "SELECT 'recipe ' || name FROM recipes WHERE is_current AND instr(record, ?1) "
          "UNION ALL SELECT 'lot ' || lots.name FROM lots JOIN recipes ON recipes.name = recipe "
          "AND recipes.revision = lots.revision "
          "WHERE state IN ('RUNNING', 'PAUSED') AND instr(recipes.record, ?1) "
          "UNION ALL SELECT 'job ' || id FROM jobs "
          "WHERE state IN ('QUEUED', 'RUNNING') AND instr(record, ?1)",
          TEXT(mention));

    return query_next(&rows) ? xstrdup(query_text(&rows, 0)) : NULL;
}
