#include "serials/csv_list.h"

#include "base/text.h"

#include <ctype.h>
#include <strings.h>

#define DIGITS "0123456789"
#define HEADING_ROWS 20
#define NO_COLUMN UINT32_MAX

struct choice {
    uint32_t column;
    uint32_t first_row;
    bool is_settled; /* a heading or the user has said where the serials start */
};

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

/* The lowest heading counts, since a title above it may be the same word. */
static bool find_heading(const struct table *table, const char *wanted, struct choice *choice,
                         struct fg_error *error)
{
    const struct cell *found = NULL;

    LIST_EACH(cell, &table->cells) {
        if (cell->row >= HEADING_ROWS)
            break;
        if ((choice->column != NO_COLUMN && cell->column != choice->column) ||
            !is_heading(cell->text, wanted))
            continue;
        if (found && found->row == cell->row)
            return fail_columns(table, cell->row, error);
        found = cell;
    }
    if (found)
        *choice = (struct choice){found->column, found->row + 1, true};
    return found || !wanted ||
           fg_fail(error, FG_INVALID_ARGUMENT, "no column has the heading \"%.60s\"", wanted);
}

static bool choose(const struct table *table, const struct import_serials_request *options,
                   struct choice *choice, struct fg_error *error)
{
    const char *heading = options->column;
    uint64_t number;

    *choice = (struct choice){NO_COLUMN};
    if (heading && fg_parse_number(heading, MAX_COLUMNS, &number) && number) {
        choice->column = (uint32_t)number - 1;
        heading = NULL;
    }
    if (!find_heading(table, heading, choice, error))
        return false;
    if (options->has_skip_rows)
        *choice = (struct choice){choice->column, 0, true};
    if (choice->column != NO_COLUMN)
        return true;
    LIST_EACH(cell, &table->cells) {
        if (cell->line <= options->skip_rows)
            continue;
        if (choice->column != NO_COLUMN && cell->column != choice->column)
            return fail_columns(table, cell->row, error);
        choice->column = cell->column;
    }
    return true;
}

/* Words, or a ruler of punctuation, where serials are codes. */
static bool is_wordy(const char *text)
{
    bool has_capital = false;
    bool has_small = false;

    for (const char *at = text; *at; at++) {
        has_capital |= isupper((unsigned char)*at) || *at & 0x80;
        has_small |= islower((unsigned char)*at) != 0;
    }
    return strchr(text, ' ') || (!strpbrk(text, DIGITS) && text[strspn(text, FG_HEX_DIGITS ":")] &&
                                 (has_small || !has_capital));
}

/* Where the user has not said, rows of words above rows of codes are a title or a header. */
static void skip_words(const struct table *table, struct choice *choice)
{
    uint32_t first_code_row = UINT32_MAX;
    size_t codes = 0;
    size_t words = 0;

    LIST_EACH(cell, &table->cells) {
        if (cell->column != choice->column)
            continue;
        if (!is_wordy(cell->text))
            first_code_row = FG_MIN(first_code_row, cell->row);
        if (first_code_row != UINT32_MAX)
            (*(is_wordy(cell->text) ? &words : &codes))++;
    }
    if (codes > words && first_code_row < HEADING_ROWS)
        choice->first_row = first_code_row;
}

static bool collect(struct serial_list *list, const struct choice *choice, uint32_t skip_lines,
                    struct fg_error *error)
{
    const struct cell *end =
        list->table.cells.count ? list->table.cells.items + list->table.cells.count : NULL;

    for (const struct cell *row = list->table.cells.items, *next; end && row < end; row = next) {
        const struct cell *chosen = NULL;

        for (next = row; next < end && next->row == row->row; next++)
            if (next->column == choice->column)
                chosen = next;
        if (row->row < choice->first_row || row->line <= skip_lines) {
            if (list->skipped.count < HEADING_ROWS)
                texts_add(&list->skipped, (chosen ? chosen : row)->text);
        } else if (chosen) {
            *LIST_ADD(&list->cells) = *chosen;
        } else {
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "line %" PRIu32 ": the row has no serial in column %" PRIu32, row->line,
                           choice->column + 1);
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

/* Has the text a word of three letters that `other` lacks? */
static bool has_own_word(const char *text, const char *other)
{
    for (; text[0] && text[1] && text[2]; text++) {
        const char word[] = {text[0], text[1], text[2], '\0'};

        if (isalpha((unsigned char)word[0]) && isalpha((unsigned char)word[1]) &&
            isalpha((unsigned char)word[2]) && strspn(word, FG_HEX_DIGITS) < 3 &&
            !strstr(other, word))
            return true;
    }
    return false;
}

/* A total, a note or a title among the serials differs from the others in a way they share. */
static bool check_strays(const struct serial_list *list, bool is_settled, struct fg_error *error)
{
    const struct cell *cells = list->cells.items;
    const struct cell *stray = NULL;
    size_t strays = 0;
    bool is_first_odd = !is_settled && list->cells.count > 1;
    bool is_first_a_word = !strpbrk(cells[0].text, DIGITS);

    LIST_EACH(cell, &list->cells) {
        if (is_wordy(cell->text) && !strays++)
            stray = cell;
        if (cell > cells && (is_first_a_word ? !strpbrk(cell->text, DIGITS)
                                             : strlen(cell->text) != strlen(cells[1].text) ||
                                                   has_own_word(cell->text, cells[1].text)))
            is_first_odd = false;
    }
    if (stray && strays * 2 < list->cells.count)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "line %" PRIu32 ": \"%.60s\" looks like a note or a total: remove it, or "
                       "give the number of rows to skip to have every other row taken",
                       stray->line, stray->text);
    return !is_first_odd || !has_own_word(cells[0].text, cells[1].text) ||
           (!is_first_a_word && list->cells.count == 2) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "line %" PRIu32 ": \"%.60s\" may be a heading or a serial: give the number of "
                   "rows to skip, which may be 0",
                   cells[0].line, cells[0].text);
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
    struct choice choice;

    if (!table_read(bytes, length, options->charset, &list->table, error) ||
        !choose(&list->table, options, &choice, error))
        return false;
    if (!choice.is_settled)
        skip_words(&list->table, &choice);
    if (!collect(list, &choice, options->skip_rows, error))
        return false;
    LIST_EACH(cell, &list->cells)
        if (!check_value(cell->text, error))
            return fg_fail_in(error, "line %" PRIu32, cell->line);
    return (options->has_skip_rows || check_strays(list, choice.is_settled, error)) &&
           check_doubles(list, error);
}

void serial_list_free(struct serial_list *list)
{
    table_free(&list->table);
    free(list->cells.items);
    texts_free(&list->skipped);
}
