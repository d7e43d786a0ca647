/* What the cells of a list look like, by their characters alone and so in any language. */
#pragma once

#include "serials/csv_table.h"
#include "serials/record.h"

/* Words, or a ruler of punctuation, where serials are codes. */
bool text_is_wordy(const char *text);
bool text_has_digit(const char *text);
/* It has no digit, and is no hex number. */
bool text_is_word(const char *text);
/* Has the text a word of three letters, or a foreign letter, that `other` lacks? */
bool text_has_own_word(const char *text, const char *other);
/* Such as 2031-01-31 and 31.1.2031. */
bool text_is_date(const char *text);
/* Such as Err:502, which LibreOffice writes with the word of its language. */
bool text_is_error_code(const char *text);
/* The same words, and the same punctuation between them and the numbers. */
bool texts_look_alike(const char *a, const char *b);

/* What the serials of a list have in common. */
struct looks {
    size_t count;
    size_t wordy;
    size_t with_digits;
    size_t with_signs;
    bool has_plain_length[MAX_SERIAL_BYTES + 1]; /* one that is so long has no sign */
    const char *usual; /* borrowed: most look like this one. NULL if there is none such */
    /* For each length, the kinds of character that those with a digit have at each place. */
    uint8_t kinds[MAX_SERIAL_BYTES + 1][MAX_SERIAL_BYTES];
};

/* The caller frees it. */
struct looks *looks_of(const struct cell *cells, size_t count);
/* Could the text be one more of them? */
bool looks_admit(const struct looks *looks, const char *text);
/* Does it lack the digit that the others have, and not merely by chance? */
bool looks_lack_digit(const struct looks *looks, const char *text);
/* Has it a word of its own, or none of the letters that the others have? */
bool looks_are_foreign(const struct looks *looks, const char *text);
/* Has it a sign, such as = or :, where most have only the punctuation that joins a code's pieces?
 */
bool looks_lack_sign(const struct looks *looks, const char *text);
