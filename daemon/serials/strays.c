#include "serials/strays.h"

#define MOST_DIGITS 15

static bool parse_count(const char *text, uint64_t *number)
{
    const size_t digits = strspn(text, "0123456789");

    *number = strtoull(text, NULL, 10);
    return digits && digits <= MOST_DIGITS && !text[digits];
}

/* The last row of the file, or of one of the files that were joined in it. */
static bool ends_section(const struct taken_rows *rows, size_t index)
{
    return index + 1 == rows->count || rows->cells[index + 1].row != rows->cells[index].row + 1;
}

static size_t section_start(const struct taken_rows *rows, size_t index)
{
    while (index && !ends_section(rows, index - 1))
        index--;
    return index;
}

/* In a file with an empty row behind each serial, only the last one closes anything. */
static bool closes_rows(const struct taken_rows *rows, size_t index)
{
    return index + 1 == rows->count ||
           (index && ends_section(rows, index) && !ends_section(rows, index - 1));
}

bool rows_have_inner_word(const struct taken_rows *rows)
{
    for (size_t i = 0; i < rows->count; i++)
        if (!text_has_digit(rows->cells[i].text) && !closes_rows(rows, i))
            return true;
    return false;
}

/* Such as 3x or N3 below three longer serials. */
static bool tells_count(const struct cell *cell, size_t above)
{
    const char *digits = strpbrk(cell->text, "0123456789");
    char *rest;

    return digits && *digits != '0' && strtoull(digits, &rest, 10) == above &&
           !text_has_digit(rest) && strlen(cell->text) < strlen(cell[-1].text) &&
           cell->text[0] != cell[-1].text[0];
}

static bool sums_column(const struct taken_rows *rows, const struct cell *total, uint32_t first_row)
{
    uint64_t wanted;
    uint64_t number;
    uint64_t sum = 0;

    if (!parse_count(total->text, &wanted) || !wanted)
        return false;
    for (const struct cell *cell = total;
         cell > rows->table->cells.items && cell[-1].row >= first_row && sum <= wanted;)
        if ((--cell)->column == total->column && parse_count(cell->text, &number))
            sum += number;
    return sum == wanted;
}

/* A label beside the sum of a column, or in place of a number the count or the sum of them. */
static bool is_total(const struct taken_rows *rows, size_t index)
{
    const struct cell *cell = &rows->cells[index];
    const size_t above = index - section_start(rows, index);
    const struct cell *end = rows->table->cells.items + rows->table->cells.count;
    uint64_t number;
    bool is_unlike;

    if (above < 2)
        return false;
    is_unlike = strlen(cell->text) != strlen(cell[-1].text) &&
                strlen(cell[-1].text) == strlen(cell[-2].text);
    if (is_unlike &&
        (parse_count(cell->text, &number) ? number == above : tells_count(cell, above)))
        return true;
    for (const struct cell *other = table_row(rows->table, cell->row);
         other < end && other->row == cell->row; other++)
        if ((other->column == cell->column
                 ? above > 2 || is_unlike
                 : !text_has_digit(cell->text) &&
                       (is_unlike || text_has_own_word(cell->text, cell[-1].text))) &&
            sums_column(rows, other, (cell - above)->row))
            return true;
    return false;
}

/* A file that did not end its last line has the next one's heading stuck to it. */
static bool ends_in_heading(const char *text, const char *heading)
{
    return heading && strlen(text) > strlen(heading) &&
           strcmp(text + strlen(text) - strlen(heading), heading) == 0;
}

/* A second family of serials comes in rows of its own kind. */
static bool is_alone(const struct taken_rows *rows, size_t index)
{
    const struct cell *cell = &rows->cells[index];

    return !(index && texts_look_alike(cell->text, cell[-1].text)) &&
           !(index + 1 < rows->count && texts_look_alike(cell->text, cell[1].text));
}

/* A formula that fails does so in many rows, so these are no family however many they are. */
static bool is_error(const struct looks *looks, const char *text)
{
    return text_is_error_code(text) && (strncmp(text, "Err:", strlen("Err:")) == 0 ||
                                        !looks->usual || !texts_look_alike(text, looks->usual));
}

bool row_is_stray(const struct taken_rows *rows, size_t index)
{
    const struct looks *looks = rows->looks;
    const char *text = rows->cells[index].text;
    const bool is_last = ends_section(rows, index);

    if (is_error(looks, text) || (is_last && is_total(rows, index)))
        return true;
    if (index && ends_in_heading(text, rows->heading) &&
        !ends_in_heading(rows->cells[0].text, rows->heading) &&
        strlen(text) != strlen(rows->cells[0].text))
        return true;
    if (rows->is_start_given && !index)
        return false;
    if (looks_lack_digit(looks, text) ||
        (!rows->has_inner_word && looks->with_digits && text_is_word(text)))
        return true;
    if (rows->is_start_given && !is_last)
        return false;
    if (text_is_wordy(text) && looks->wordy * 2 < looks->count &&
        (text_has_digit(text) || looks->with_digits * 2 < looks->count))
        return true;
    if (looks_lack_sign(looks, text) && (strchr(text, '=') || is_alone(rows, index)))
        return true;
    return looks_are_foreign(looks, text) && is_alone(rows, index);
}

bool first_row_is_odd(const struct taken_rows *rows)
{
    const struct cell *cells = rows->cells;
    const bool is_a_word = !text_has_digit(cells[0].text);

    if (rows->count < (is_a_word ? 2 : 3))
        return false;
    for (size_t i = 1; i < rows->count; i++)
        if (is_a_word ? !text_has_digit(cells[i].text)
                      : strlen(cells[i].text) != strlen(cells[1].text) ||
                            text_has_own_word(cells[i].text, cells[1].text))
            return false;
    return text_has_own_word(cells[0].text, cells[1].text);
}
