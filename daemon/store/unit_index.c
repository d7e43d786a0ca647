#include "store/unit_index.h"

#include "common/log.h"
#include "common/times.h"
#include "store/unit_sheet.h"

#define SHEETS_IN_A_COMMIT 64

static void add_facet(struct buffer *facets, char kind, const char *value)
{
    FG_AUTO_FREE char *line = value ? xprintf("\n%c%s\n", kind, value) : NULL;

    if (line && !strstr(facets->bytes, line))
        buffer_printf(facets, "%s", line + 1);
}

/* `facets` gets a line for each value that a filter could ask for. */
static void read_sheet(struct db *db, int64_t number, struct unit_sheet *sheet,
                       struct buffer *facets)
{
    static const char kinds[] = "lotsrf";
    const int64_t first = number * SHEET_UNITS;
    QUERY(rows, db,
          "SELECT lot, operator, state, socket, recipe, reason, seq, unique_id, serial,"
          " (SELECT group_concat(serial, char(9)) FROM further_serials WHERE unit = seq)"
          " FROM units WHERE seq BETWEEN ? AND ? ORDER BY seq",
          NUMBER(first), NUMBER(first + SHEET_UNITS - 1));

    while (query_next(&rows)) {
        const char *const words[] = {query_text(&rows, 8), query_text(&rows, 9),
                                     query_text(&rows, 0), query_text(&rows, 1)};

        sheet_add(sheet, (unsigned)(query_number(&rows, 6) - first), query_text(&rows, 7), words,
                  FG_COUNT(words));
        for (int column = 0; facets && kinds[column]; column++)
            add_facet(facets, kinds[column], query_text(&rows, column));
    }
    sheet_finish(sheet);
}

static void add_sheet(struct db *db, int64_t number)
{
    const int64_t first = number * SHEET_UNITS;
    const int64_t last = first + SHEET_UNITS - 1;
    AUTO_SHEET sheet = {0};
    AUTO_BUFFER facets = {0};

    if (SQL(db, "SELECT max(seq) FROM units") < last ||
        SQL(db,
            "SELECT 1 FROM units INDEXED BY units_by_state WHERE state IN ('QUEUED', 'RUNNING')"
            " AND seq BETWEEN ? AND ?",
            NUMBER(first), NUMBER(last)))
        return;
    buffer_add(&facets, "\n", 1);
    read_sheet(db, number, &sheet, &facets);
    SQL(db,
        "REPLACE INTO unit_sheets SELECT ?, min(time), max(time), ?, ?, ? FROM"
        " (SELECT " UNIT_END_TIME " AS time FROM units WHERE seq BETWEEN ? AND ? LIMIT -1)",
        NUMBER(number), TEXT(facets.bytes), BLOB(sheet.words.bytes, sheet.words.length),
        BLOB(sheet.ids.bytes, sheet.ids.length), NUMBER(first), NUMBER(last));
}

void db_index_unit(struct db *db, uint64_t number)
{
    add_sheet(db, (int64_t)(number / SHEET_UNITS));
}

bool db_index_all_units(struct db *db, struct fg_error *error)
{
    const int64_t whole = (SQL(db, "SELECT max(seq) FROM units") + 1) / SHEET_UNITS;
    const int64_t missing = whole - SQL(db, "SELECT count(*) FROM unit_sheets");

    if (missing > SHEETS_IN_A_COMMIT)
        log_line(LOG_INFO, "making %" PRId64 " units searchable", missing * SHEET_UNITS);
    for (int64_t number = 0; missing && number < whole;) {
        SQL(db, "BEGIN IMMEDIATE");
        for (int added = 0; added < SHEETS_IN_A_COMMIT && number < whole; number++) {
            if (SQL(db, "SELECT 1 FROM unit_sheets WHERE number = ?", NUMBER(number)))
                continue;
            add_sheet(db, number);
            added++;
        }
        if (!db_commit(db, error))
            return false;
    }
    return db_check(db, error);
}

struct sifting {
    struct sheet_search search;
    bool has_search;
    struct texts facets; /* that a sheet must have */
    char since[TIME_TEXT_SIZE];
    char until[TIME_TEXT_SIZE];
};

static void sifting_free(struct sifting *sifting)
{
    sheet_search_free(&sifting->search);
    texts_free(&sifting->facets);
}

static void want_facet(struct sifting *sifting, char kind, const char *value)
{
    if (value)
        *LIST_ADD(&sifting->facets) = xprintf("\n%c%s\n", kind, value);
}

static void prepare(struct sifting *sifting, const struct list_units_request *request)
{
    sifting->has_search = request->search;
    if (request->search)
        sifting->search = sheet_search_for(request->search);
    want_facet(sifting, 'l', request->lot);
    want_facet(sifting, 'o', request->operator_);
    want_facet(sifting, 't', request->state ? state_choices()[request->state] : NULL);
    want_facet(sifting, 's', request->socket);
    want_facet(sifting, 'r', request->recipe);
    want_facet(sifting, 'f', request->reason);
    if (request->since)
        time_format(request->since, sifting->since);
    if (request->until)
        time_format(request->until, sifting->until);
}

enum { NUMBER_COLUMN, FIRST_END, LAST_END, FACETS };

static bool may_match(const struct sifting *sifting, const struct query *row)
{
    LIST_EACH(facet, &sifting->facets)
        if (!strcasestr(query_text(row, FACETS), *facet))
            return false;
    return strcmp(text_or(query_text(row, LAST_END), ""), sifting->since) >= 0 &&
           (!*sifting->until ||
            strcmp(text_or(query_text(row, FIRST_END), ""), sifting->until) < 0);
}

static void search_stored(struct db *db, const struct sheet_search *search, int64_t number,
                          bool found[SHEET_UNITS])
{
    QUERY(row, db, "SELECT words, iif(?, ids, NULL) FROM unit_sheets WHERE number = ?",
          NUMBER(search->digits != NULL), NUMBER(number));
    struct buffer columns[2];

    if (!query_next(&row))
        return;
    for (int i = 0; i < 2; i++) {
        columns[i].bytes = (char *)sqlite3_column_blob(row.statement, i);
        columns[i].length = (size_t)sqlite3_column_bytes(row.statement, i);
    }
    sheet_search(&(struct unit_sheet){columns[0], columns[1]}, search, found);
}

static void search_rows(struct db *db, const struct sheet_search *search, int64_t number,
                        bool found[SHEET_UNITS])
{
    AUTO_SHEET sheet = {0};

    read_sheet(db, number, &sheet, NULL);
    sheet_search(&sheet, search, found);
}

void db_sift_units(struct db *db, const struct list_units_request *request, int64_t before,
                   bool (*visit)(void *context, int64_t first, int64_t last), void *context)
{
    __attribute__((cleanup(sifting_free))) struct sifting sifting = {0};
    const int64_t newest =
        SQL(db, "SELECT min((SELECT max(seq) FROM units), ?)", NUMBER(before)) / SHEET_UNITS;
    QUERY(sheets, db,
          "SELECT number, first_end, last_end, facets FROM unit_sheets WHERE number <= ?"
          " ORDER BY number DESC",
          NUMBER(newest));
    bool has_row = query_next(&sheets);

    prepare(&sifting, request);
    for (int64_t number = newest; number >= 0; number--) {
        const bool is_stored = has_row && query_number(&sheets, NUMBER_COLUMN) == number;
        const bool is_wanted = !is_stored || may_match(&sifting, &sheets);
        bool found[SHEET_UNITS];

        has_row = is_stored ? query_next(&sheets) : has_row;
        if (!is_wanted)
            continue;
        memset(found, !sifting.has_search, sizeof(found));
        if (sifting.has_search)
            (is_stored ? search_stored : search_rows)(db, &sifting.search, number, found);
        for (int last = SHEET_UNITS - 1, first; last >= 0; last = first - 1) {
            for (first = last; found[last] && first && found[first - 1];)
                first--;
            if (found[last] &&
                !visit(context, number * SHEET_UNITS + first, number * SHEET_UNITS + last))
                return;
        }
    }
}
