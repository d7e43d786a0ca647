/* Rows among the serials that may be none: a total, a note, the title of a second file. */
#pragma once

#include "serials/looks.h"

/* The rows that are about to be taken. */
struct taken_rows {
    const struct table *table;
    const struct cell *cells;
    size_t count;
    const struct looks *looks;
    const char *heading; /* may be NULL */
    bool is_start_given; /* the user has said where the serials start, and so has seen the list */
    bool has_inner_word; /* as rows_have_inner_word gives it */
};

/* A serial with no digit, where no total would stand, shows that codes lack them by chance. */
bool rows_have_inner_word(const struct taken_rows *rows);
bool row_is_stray(const struct taken_rows *rows, size_t index);
/* Without a heading that is known, the first row may be one. */
bool first_row_is_odd(const struct taken_rows *rows);
