#include "serials/looks.h"

#include "base/text.h"

#include <ctype.h>

#define DIGITS "0123456789"
#define JOINERS "-_./ "

enum { KIND_DIGIT = 1, KIND_CAPITAL = 2, KIND_SMALL = 4, KIND_FOREIGN = 8, KIND_MARK = 16 };

static uint8_t kind_of(char character)
{
    const unsigned char byte = (unsigned char)character;

    return byte & 0x80     ? KIND_FOREIGN
           : isdigit(byte) ? KIND_DIGIT
           : isupper(byte) ? KIND_CAPITAL
           : islower(byte) ? KIND_SMALL
                           : KIND_MARK;
}

static unsigned kinds_in(const char *text)
{
    unsigned kinds = 0;

    for (; *text; text++)
        kinds |= kind_of(*text);
    return kinds;
}

static bool has_letter(const char *text)
{
    return kinds_in(text) & (KIND_CAPITAL | KIND_SMALL | KIND_FOREIGN);
}

static bool is_hex(const char *text)
{
    return !text[strspn(text, FG_HEX_DIGITS ":-")];
}

bool text_has_digit(const char *text)
{
    return strpbrk(text, DIGITS);
}

bool text_is_word(const char *text)
{
    return !text_has_digit(text) && !is_hex(text);
}

static bool has_sign(const char *text)
{
    for (const char *at = text; *at; at++)
        if (kind_of(*at) == KIND_MARK && !strchr(JOINERS, *at))
            return true;
    return false;
}

bool text_is_error_code(const char *text)
{
    const char *colon = strchr(text, ':');
    const char *code = colon ? colon + 1 + strspn(colon + 1, " ") : "";

    return code[0] == '5' && strspn(code, DIGITS) == 3 && colon - text >= 3 &&
           strpbrk(text, DIGITS) == code;
}

bool text_is_wordy(const char *text)
{
    const unsigned kinds = kinds_in(text);

    return strchr(text, ' ') || (!(kinds & KIND_DIGIT) && text[strspn(text, FG_HEX_DIGITS ":")] &&
                                 (kinds & KIND_SMALL || !(kinds & (KIND_CAPITAL | KIND_FOREIGN))));
}

bool text_has_own_word(const char *text, const char *other)
{
    for (; text[0] && text[1]; text++) {
        const bool is_foreign = text[0] & text[1] & 0x80;
        const char word[] = {text[0], text[1], (char)(is_foreign ? '\0' : text[2]), '\0'};

        if ((is_foreign || (isalpha((unsigned char)word[0]) && isalpha((unsigned char)word[1]) &&
                            isalpha((unsigned char)word[2]) && strspn(word, FG_HEX_DIGITS) < 3)) &&
            !strstr(other, word))
            return true;
    }
    return false;
}

bool text_is_date(const char *text)
{
    const size_t first = strspn(text, DIGITS);
    const char mark = text[first];
    const size_t second = mark && strchr("-./", mark) ? strspn(text + first + 1, DIGITS) : 0;
    const char *rest = text + first + second + 2;
    const size_t third = second && rest[-1] == mark ? strspn(rest, DIGITS) : 0;

    return first && third && second <= 2 && FG_MIN(first, third) <= 2 &&
           FG_MAX(first, third) <= 4 && (!rest[third] || rest[third] == 'T');
}

static const char *next_mark(const char *text)
{
    while (*text && kind_of(*text) != KIND_MARK)
        text++;
    return text;
}

static bool have_same_marks(const char *a, const char *b)
{
    for (; *(a = next_mark(a)) == *(b = next_mark(b)); a++, b++)
        if (!*a)
            return true;
    return false;
}

bool texts_look_alike(const char *a, const char *b)
{
    return have_same_marks(a, b) &&
           (has_letter(a) == has_letter(b) || (is_hex(a) && is_hex(b) && strlen(a) == strlen(b))) &&
           !text_has_own_word(a, b) && !text_has_own_word(b, a);
}

/* Boyer and Moore's vote finds the majority, if there is one. */
static const char *find_usual(const struct cell *cells, size_t count)
{
    const char *usual = NULL;
    size_t votes = 0;

    for (size_t i = 0; i < count; i++) {
        usual = votes ? usual : cells[i].text;
        votes = texts_look_alike(cells[i].text, usual) ? votes + 1 : votes - 1;
    }
    votes = 0;
    for (size_t i = 0; i < count; i++)
        votes += texts_look_alike(cells[i].text, usual);
    return votes * 2 > count ? usual : NULL;
}

struct looks *looks_of(const struct cell *cells, size_t count)
{
    struct looks *looks = NEW(looks);

    looks->count = count;
    looks->usual = find_usual(cells, count);
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        const size_t length = strlen(cell->text);
        const bool has_digit = text_has_digit(cell->text);

        looks->wordy += text_is_wordy(cell->text);
        looks->with_digits += has_digit;
        if (has_sign(cell->text))
            looks->with_signs++;
        else if (length <= MAX_SERIAL_BYTES)
            looks->has_plain_length[length] = true;
        for (size_t i = 0; has_digit && length <= MAX_SERIAL_BYTES && i < length; i++)
            looks->kinds[length][i] |= kind_of(cell->text[i]);
    }
    return looks;
}

/* Random codes have words, or lack digits, by chance. Their characters still fit their places. */
static bool fits_places(const struct looks *looks, const char *text)
{
    const size_t length = strlen(text);

    if (length > MAX_SERIAL_BYTES)
        return false;
    for (size_t i = 0; i < length; i++) {
        const uint8_t seen = looks->kinds[length][i];
        const bool is_hex_digit =
            seen & KIND_DIGIT && is_hex(text) && kind_of(text[i]) != KIND_MARK;

        if (!(seen & kind_of(text[i])) && !is_hex_digit)
            return false;
    }
    return true;
}

/* As long as the other, with its punctuation in the same places. */
static bool has_same_outline(const char *a, const char *b)
{
    for (; *a && *b; a++, b++)
        if ((kind_of(*a) == KIND_MARK || kind_of(*b) == KIND_MARK) && *a != *b)
            return false;
    return !*a && !*b;
}

static bool start_alike(const char *a, const char *b)
{
    return isalpha((unsigned char)a[0]) && strncmp(a, b, 2) == 0;
}

bool looks_admit(const struct looks *looks, const char *text)
{
    if (looks->with_digits * 2 < looks->count)
        return !text_is_wordy(text);
    return fits_places(looks, text) ||
           (looks->usual && text_has_digit(text) && texts_look_alike(text, looks->usual));
}

bool looks_lack_digit(const struct looks *looks, const char *text)
{
    return looks->with_digits * 2 >= looks->count && !text_has_digit(text) &&
           !fits_places(looks, text);
}

bool looks_are_foreign(const struct looks *looks, const char *text)
{
    const char *usual = looks->usual;

    if (!usual || texts_look_alike(text, usual) || start_alike(text, usual) ||
        (has_same_outline(text, usual) && !(kinds_in(text) & ~kinds_in(usual) & KIND_FOREIGN)))
        return false;
    return text_has_own_word(text, usual) ||
           (!has_letter(text) && has_letter(usual) && !is_hex(usual)) || text_is_date(text);
}

/* Random codes have signs by chance, but are then as long as the others, and in one piece. */
bool looks_lack_sign(const struct looks *looks, const char *text)
{
    const size_t length = strlen(text);

    if (looks->with_signs * 2 > looks->count || !has_sign(text))
        return false;
    if (looks->usual && start_alike(text, looks->usual))
        return false;
    return length > MAX_SERIAL_BYTES || !looks->has_plain_length[length] ||
           (looks->usual && *next_mark(looks->usual));
}
