#include "serials/csv_list.h"

#include "base/text.h"
#include "serials/line_set.h"
#include "serials/strays.h"

#include <ctype.h>
#include <strings.h>

#define DIGITS "0123456789"
#define HEADING_ROWS 20
#define NO_COLUMN UINT32_MAX

struct choice {
    uint32_t column;
    uint32_t first_row;
    bool is_settled; /* a heading or the user has said where the serials start */
    uint32_t skip_rows;
    struct line_set skip_lines;
    struct line_set take_lines;
};

static void choice_free(struct choice *choice)
{
    free(choice->skip_lines.items);
    free(choice->take_lines.items);
}

struct row {
    const struct cell *cells;
    size_t count;
    const struct cell *chosen; /* may be NULL */
};

/* Moves a row on, from zeros to the first. False at the end. */
static bool next_row(const struct table *table, uint32_t column, struct row *row)
{
    const size_t start = row->cells ? (size_t)(row->cells - table->cells.items) + row->count : 0;

    if (!table->cells.items || start == table->cells.count)
        return false;
    *row = (struct row){&table->cells.items[start]};
    for (; start + row->count < table->cells.count && row->cells[row->count].row == row->cells->row;
         row->count++)
        if (row->cells[row->count].column == column)
            row->chosen = &row->cells[row->count];
    return true;
}

/* Compares letters and digits only, so that "Serial No." is "serialno". */
static bool has_letters(const char *text, const char *letters)
{
    for (; *text; text++)
        if (isalnum((unsigned char)*text) && tolower((unsigned char)*text) != *letters++)
            return false;
    return !*letters;
}

static bool is_heading(const char *text, const char *wanted)
{
    static const char *const known[] = {"serial",       "serials",  "serialnumber", "serialnumbers",
                                        "serialno",     "serialnr", "serialnum",    "sn",
                                        "seriennummer", "mac",      "macaddress"};

    for (size_t i = 0; !wanted && i < FG_COUNT(known); i++)
        if (has_letters(text, known[i]))
            return true;
    return wanted && strcasecmp(text, wanted) == 0;
}

static bool fail_columns(const struct table *table, uint32_t row, struct fg_error *error)
{
    fg_error_set(error, FG_INVALID_ARGUMENT,
                 "the file has several columns: give the column of the serials, by heading or by "
                 "number. They start with");
    LIST_EACH(cell, &table->cells)
        if (cell->row == row)
            fg_error_append(error, " %" PRIu32 " \"%.30s\"", cell->column + 1, cell->text);
    return false;
}

static const char *text_below(const struct table *table, const struct cell *above)
{
    for (const struct cell *cell = above + 1; cell < table->cells.items + table->cells.count;
         cell++)
        if (cell->column == above->column)
            return cell->text;
    return "";
}

/* The same heading over the same kind of serials. */
static bool starts_joined_file(const struct table *table, const struct cell *first,
                               const struct cell *second)
{
    const char *below = text_below(table, first);

    return first->column == second->column && strcasecmp(first->text, second->text) == 0 &&
           text_has_digit(below) && texts_look_alike(below, text_below(table, second));
}

/* The lowest heading counts, since a title above it may be the same word. */
static bool find_heading(const struct table *table, const char *wanted, struct choice *choice,
                         struct fg_error *error)
{
    const struct cell *found = NULL;

    LIST_EACH(cell, &table->cells) {
        if (cell->row >= HEADING_ROWS)
            break;
        if ((choice->column != NO_COLUMN && cell->column != choice->column) ||
            !is_heading(cell->text, wanted) || line_set_has(&choice->take_lines, cell->line))
            continue;
        if (found && found->row == cell->row)
            return fail_columns(table, cell->row, error);
        if (found && starts_joined_file(table, found, cell))
            break;
        found = cell;
    }
    if (found) {
        choice->column = found->column;
        choice->first_row = found->row + 1;
        choice->is_settled = true;
    }
    return found || !wanted ||
           fg_fail(error, FG_INVALID_ARGUMENT, "no column has the heading \"%.60s\"", wanted);
}

static bool choose(const struct table *table, const struct import_serials_request *options,
                   struct choice *choice, struct fg_error *error)
{
    const char *heading = options->column;
    uint64_t number;

    if (!line_set_parse(options->skip_lines, "skipLines", &choice->skip_lines, error) ||
        !line_set_parse(options->take_lines, "takeLines", &choice->take_lines, error))
        return false;
    if (heading && fg_parse_number(heading, MAX_COLUMNS, &number) && number) {
        choice->column = (uint32_t)number - 1;
        heading = NULL;
    }
    if (!find_heading(table, heading, choice, error))
        return false;
    if (options->has_skip_rows) {
        choice->first_row = 0;
        choice->is_settled = true;
    }
    if (choice->column != NO_COLUMN)
        return true;
    LIST_EACH(cell, &table->cells) {
        if (cell->line <= options->skip_rows || line_set_has(&choice->skip_lines, cell->line))
            continue;
        if (choice->column != NO_COLUMN && cell->column != choice->column)
            return fail_columns(table, cell->row, error);
        choice->column = cell->column;
    }
    return true;
}

/* Where the user has not said, rows of words above rows of codes are a title or a header. */
static void skip_words(const struct table *table, struct choice *choice)
{
    uint32_t first_code_row = UINT32_MAX;
    size_t codes = 0;
    size_t words = 0;

    LIST_EACH(cell, &table->cells) {
        if (cell->column != choice->column || line_set_has(&choice->skip_lines, cell->line))
            continue;
        if (!text_is_wordy(cell->text))
            first_code_row = FG_MIN(first_code_row, cell->row);
        if (first_code_row != UINT32_MAX)
            (*(text_is_wordy(cell->text) ? &words : &codes))++;
    }
    if (codes > words && first_code_row < HEADING_ROWS)
        choice->first_row = first_code_row;
}

/* The rows above the first serial. */
struct head {
    struct row items[HEADING_ROWS];
    size_t count;
};

static bool rows_are_equal(const struct row *a, const struct row *b)
{
    for (size_t i = 0; i < a->count && a->count == b->count; i++)
        if (a->cells[i].column != b->cells[i].column ||
            strcasecmp(a->cells[i].text, b->cells[i].text) != 0)
            return false;
    return a->count == b->count;
}

/* A row with a digit where the serial is could be a serial that came twice. */
static bool repeats_head(const struct head *head, const struct row *row)
{
    if (row->chosen && text_has_digit(row->chosen->text) && !text_is_wordy(row->chosen->text))
        return false;
    for (size_t i = 0; i < head->count; i++)
        if (rows_are_equal(&head->items[i], row))
            return true;
    return false;
}

static bool collect(struct serial_list *list, const struct choice *choice, struct head *head,
                    struct fg_error *error)
{
    for (struct row row = {0}; next_row(&list->table, choice->column, &row);) {
        const uint32_t line = row.cells->line;
        const bool is_taken = line_set_has(&choice->take_lines, line);
        const bool is_skipped = line_set_has(&choice->skip_lines, line);
        const bool is_head = row.cells->row < choice->first_row || line <= choice->skip_rows;
        const bool is_last =
            row.cells->row == list->table.cells.items[list->table.cells.count - 1].row;

        if (is_taken && is_skipped)
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "line %" PRIu32 " is in both skipLines and takeLines", line);
        if (!is_taken && (is_skipped || is_head || (!is_last && repeats_head(head, &row)))) {
            if ((is_head || !list->cells.count) && head->count < HEADING_ROWS)
                head->items[head->count++] = row;
            if (list->skipped.count < HEADING_ROWS)
                texts_add(&list->skipped, (row.chosen ? row.chosen : row.cells)->text);
        } else if (row.chosen) {
            *LIST_ADD(&list->cells) = *row.chosen;
        } else {
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "line %" PRIu32 ": the row has no serial in column %" PRIu32
                           ": fill it in, or name the line in skipLines",
                           line, choice->column + 1);
        }
    }
    return list->cells.count || fg_fail(error, FG_INVALID_ARGUMENT, "the file has no serials");
}

/* 1.23E+11: a spreadsheet has rounded a long number, and its digits are gone. */
static bool is_rounded(const char *text)
{
    size_t at = strspn(text, DIGITS ".,");

    return at && tolower((unsigned char)text[at]) == 'e' && text[at + 1] &&
           strchr("+-", text[at + 1]) && text[at + 2] &&
           !text[at + 2 + strspn(text + at + 2, DIGITS)] &&
           (text[at + 1] == '+' || strpbrk(text, ".,"));
}

static bool check_value(const char *text, struct fg_error *error)
{
    size_t length = strlen(text);

    if (is_rounded(text))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "%s is damaged: a spreadsheet has rounded it. Format the column as text, "
                       "and enter the serials again",
                       text);
    if (text[0] == '#' &&
        (text[1] == '#' || strchr("!?", text[length - 1]) || !strcmp(text, "#N/A")))
        return fg_fail(error, FG_INVALID_ARGUMENT, "%.40s is a spreadsheet's error, not a serial",
                       text);
    for (const char *at = text; *at; at++)
        if (iscntrl((unsigned char)*at))
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "the serial has a line break, a tab or another control character");
    return fg_text_is_plain(text) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "the serial is not UTF-8: save the file as UTF-8, or give its charset");
}

static bool fail_in_doubt(const struct cell *cell, const char *doubt, struct fg_error *error)
{
    return fg_fail(error, FG_INVALID_ARGUMENT,
                   "line %" PRIu32 ": \"%.60s\" %s: name the line in skipLines to leave it out, or "
                   "in takeLines if it is a serial",
                   cell->line, cell->text, doubt);
}

/* A title has words, is a date, or is a value beside its label. */
static bool may_be_serial(const struct row *row, const struct looks *looks)
{
    const char *text = row->chosen->text;
    const bool has_label = row->chosen != row->cells && !text_has_digit(row->cells->text);

    return looks_admit(looks, text) ||
           (text_has_digit(text) && !strchr(text, ' ') && !text_is_date(text) && !has_label);
}

/* Nothing that the user has not named is left out if it could be a serial. */
static bool check_head(const struct head *head, const struct choice *choice, const char *wanted,
                       const struct looks *looks, struct fg_error *error)
{
    const struct cell *last = head->count ? head->items[head->count - 1].chosen : NULL;

    for (const struct row *row = head->items; row < head->items + head->count; row++) {
        const struct cell *cell = row->chosen;

        if (!cell || cell->line <= choice->skip_rows ||
            line_set_has(&choice->skip_lines, cell->line) || is_heading(cell->text, NULL) ||
            is_heading(cell->text, wanted) || !may_be_serial(row, looks))
            continue;
        if (!last || last == cell || !choice->is_settled)
            return fail_in_doubt(cell, "may be a heading or a serial", error);
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "line %" PRIu32
                       ": \"%.40s\" is a heading, but \"%.40s\" above it, on line %" PRIu32
                       ", may be a serial: name the lines above it in takeLines or in skipLines",
                       last->line, last->text, cell->text, cell->line);
    }
    return true;
}

static bool check_rows(const struct serial_list *list, const struct choice *choice,
                       const struct head *head, const struct import_serials_request *options,
                       struct fg_error *error)
{
    FG_AUTO_FREE struct looks *looks = looks_of(list->cells.items, list->cells.count);
    const struct cell *heading = head->count ? head->items[head->count - 1].chosen : NULL;
    struct taken_rows rows = {&list->table,
                              list->cells.items,
                              list->cells.count,
                              looks,
                              heading ? heading->text : NULL,
                              options->has_skip_rows};

    if (!check_head(head, choice, options->column, looks, error))
        return false;
    rows.has_inner_word = rows.cells && rows_have_inner_word(&rows);
    for (size_t i = 0; rows.cells && i < rows.count; i++) {
        const bool may_be_heading = !i && !choice->is_settled;

        if (((may_be_heading && first_row_is_odd(&rows)) || row_is_stray(&rows, i)) &&
            !line_set_has(&choice->take_lines, rows.cells[i].line))
            return fail_in_doubt(&rows.cells[i],
                                 may_be_heading ? "may be a heading or a serial"
                                                : "looks like a note, a total or a heading",
                                 error);
    }
    return true;
}

static int by_text(const void *a, const void *b)
{
    const struct cell *left = a;
    const struct cell *right = b;
    int order = strcmp(left->text, right->text);

    return order ? order : (left->line > right->line) - (left->line < right->line);
}

static bool check_doubles(const struct serial_list *list, struct fg_error *error)
{
    const size_t count = list->cells.count;
    FG_AUTO_FREE struct cell *sorted = xcalloc(count, sizeof(*sorted));
    const struct cell *first = NULL;

    qsort(memcpy(sorted, list->cells.items, count * sizeof(*sorted)), count, sizeof(*sorted),
          by_text);
    for (size_t i = 1; i < count; i++)
        if (strcmp(sorted[i].text, sorted[i - 1].text) == 0 &&
            (!first || sorted[i].line < first->line))
            first = &sorted[i];
    return !first || fg_fail(error, FG_INVALID_ARGUMENT,
                             "line %" PRIu32 ": %.140s is a duplicate of line %" PRIu32,
                             first->line, first->text, first[-1].line);
}

bool serial_list_read(const uint8_t *bytes, size_t length,
                      const struct import_serials_request *options, struct serial_list *list,
                      struct fg_error *error)
{
    __attribute__((cleanup(choice_free))) struct choice choice = {NO_COLUMN,
                                                                  .skip_rows = options->skip_rows};
    struct head head = {0};

    if (!table_read(bytes, length, options->charset, &list->table, error) ||
        !choose(&list->table, options, &choice, error))
        return false;
    if (!choice.is_settled)
        skip_words(&list->table, &choice);
    if (!collect(list, &choice, &head, error))
        return false;
    LIST_EACH(cell, &list->cells)
        if (!check_value(cell->text, error))
            return fg_fail_in(error, "line %" PRIu32, cell->line);
    return check_rows(list, &choice, &head, options, error) && check_doubles(list, error);
}

void serial_list_free(struct serial_list *list)
{
    table_free(&list->table);
    free(list->cells.items);
    texts_free(&list->skipped);
}
