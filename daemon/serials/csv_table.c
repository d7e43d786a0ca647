#include "serials/csv_table.h"

#include "base/text.h"

#include <ctype.h>
#include <iconv.h>
#include <strings.h>

#define MAX_CELLS 2000000
#define SAMPLE_ROWS 50

static bool convert(const char *charset, char **text, struct fg_error *error)
{
    iconv_t converter = strchr(charset, '/') ? (iconv_t)-1 : iconv_open("UTF-8", charset); // NOLINT
    size_t left = strlen(*text);
    size_t room = 3 * left;
    char *converted;
    char *in = *text;
    char *out;

    if ((intptr_t)converter == -1)
        return fg_fail(error, FG_INVALID_ARGUMENT, "\"%.40s\" is not a charset, such as CP1252",
                       charset);
    out = converted = xcalloc(room + 1, 1);
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    text_replace(text, converted);
    return !left || fg_fail(error, FG_INVALID_ARGUMENT, "the file is not in %s", charset);
}

/* The one that most of the first rows have. A comma loses a tie: it may be a decimal mark. */
static char find_separator(const char *text)
{
    static const char candidates[] = "\t;,|";
    unsigned rows_with[sizeof(candidates)] = {0};
    unsigned seen = 0;
    unsigned rows = 0;
    size_t best = 0;
    bool is_quoted = false;

    for (const char *at = text; rows < SAMPLE_ROWS; at++) {
        const char *candidate = *at && !is_quoted ? strchr(candidates, *at) : NULL;

        is_quoted ^= *at == '"';
        if (candidate && !(seen >> (candidate - candidates) & 1)) {
            seen |= 1u << (candidate - candidates);
            rows_with[candidate - candidates]++;
        }
        if (*at == '\n' && !is_quoted) {
            seen = 0;
            rows++;
        }
        if (!*at)
            break;
    }
    for (size_t i = 1; candidates[i]; i++)
        if (rows_with[i] > rows_with[best])
            best = i;
    return candidates[best];
}

struct cursor {
    char *at;
    char separator;
    uint32_t line;
};

/* Takes the quotes off in place, and leaves the cursor on what follows the closing one. */
static bool unquote(struct cursor *cursor, char **end, struct fg_error *error)
{
    uint32_t first_line = cursor->line;

    for (cursor->at++; *cursor->at != '"' || cursor->at[1] == '"'; cursor->at++) {
        if (!*cursor->at)
            return fg_fail(error, FG_INVALID_ARGUMENT, "line %" PRIu32 ": a quote is never closed",
                           first_line);
        cursor->line += *cursor->at == '\n';
        cursor->at += *cursor->at == '"';
        *(*end)++ = *cursor->at;
    }
    cursor->at += 1 + strspn(cursor->at + 1, " ");
    return !*cursor->at || *cursor->at == '\n' || *cursor->at == cursor->separator ||
           fg_fail(error, FG_INVALID_ARGUMENT, "line %" PRIu32 ": text after a closing quote",
                   cursor->line);
}

/* `ending` gets the character that ended the cell. */
static bool read_cell(struct cursor *cursor, char **text, char *ending, struct fg_error *error)
{
    const char stops[] = {cursor->separator, '\n', '\0'};
    size_t length;
    char *end;

    cursor->at += strspn(cursor->at, " ");
    *text = end = cursor->at;
    if (*cursor->at != '"')
        end = cursor->at += strcspn(cursor->at, stops);
    else if (!unquote(cursor, &end, error))
        return false;
    *ending = *cursor->at++;
    *end = '\0';
    *text = fg_text_trim(*text);
    /* ="007" is how a spreadsheet is told to keep leading zeros. */
    length = strlen(*text);
    if (length > 2 && strncmp(*text, "=\"", 2) == 0 && (*text)[length - 1] == '"') {
        (*text)[length - 1] = '\0';
        *text += 2;
    }
    return true;
}

static bool split(struct table *table, struct fg_error *error)
{
    struct cursor cursor = {table->text, find_separator(table->text), 1};
    struct cell cell = {0};
    size_t row_start = 0;
    char ending;

    if (strncasecmp(table->text, "sep=", 4) == 0 && table->text[4] && table->text[5] == '\n')
        cursor = (struct cursor){table->text + 6, table->text[4], 2};
    do {
        char *text;

        cell.line = cursor.line;
        if (!read_cell(&cursor, &text, &ending, error))
            return false;
        cell.text = text;
        if (*text && (cell.column >= MAX_COLUMNS || table->cells.count == MAX_CELLS))
            return fg_fail(error, FG_LIMIT_EXCEEDED, "more than %d columns, or %d cells",
                           MAX_COLUMNS, MAX_CELLS);
        if (*text)
            *LIST_ADD(&table->cells) = cell;
        cell.column++;
        if (ending == '\n') {
            cursor.line++;
            cell = (struct cell){.row = cell.row + (table->cells.count > row_start)};
            row_start = table->cells.count;
        }
    } while (ending);
    return true;
}

bool table_read(const uint8_t *bytes, size_t length, const char *charset, struct table *table,
                struct fg_error *error)
{
    *table = (struct table){0};
    if (length >= 4 &&
        (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0))
        return fg_fail(error, FG_INVALID_ARGUMENT, "this is a workbook: save the sheet as CSV");
    if (!length)
        return fg_fail(error, FG_INVALID_ARGUMENT, "the file is empty");
    return fg_text_decode(bytes, length, &table->text, error) &&
           (!charset || fg_text_encoding(bytes, length) || convert(charset, &table->text, error)) &&
           split(table, error);
}

void table_free(struct table *table)
{
    free(table->text);
    free(table->cells.items);
}

const struct cell *table_row(const struct table *table, uint32_t row)
{
    size_t low = 0;

    for (size_t high = table->cells.count; low < high;) {
        const size_t middle = low + (high - low) / 2;

        if (table->cells.items[middle].row < row)
            low = middle + 1;
        else
            high = middle;
    }
    return &table->cells.items[low];
}
