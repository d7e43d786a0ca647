#include "store/unit_sheet.h"

#include "base/text.h"
#include "common/letter_case.h"

#define MAX_ID_BYTES 128
#define ENDS_BYTES (2 * SHEET_UNITS)

static void add_unit(struct unit_sheet *sheet, const char *id, const char *const *words,
                     size_t count)
{
    static const char no_ends[ENDS_BYTES];
    uint8_t bytes[MAX_ID_BYTES];
    struct fg_error ignored;
    size_t length;
    size_t end;

    for (size_t i = 0; i < count; i++) {
        if (words[i]) {
            buffer_add_folded(&sheet->words, words[i]);
            buffer_add(&sheet->words, "\t", 1);
        }
    }
    buffer_add(&sheet->words, "\n", 1);
    if (!sheet->count)
        buffer_add(&sheet->ids, no_ends, sizeof(no_ends));
    if (id && fg_hex_decode(id, bytes, sizeof(bytes), &length, &ignored))
        buffer_add(&sheet->ids, bytes, length);
    end = sheet->ids.length - ENDS_BYTES;
    sheet->ids.bytes[2 * sheet->count] = (char)end;
    sheet->ids.bytes[2 * sheet->count++ + 1] = (char)(end >> 8);
}

void sheet_add(struct unit_sheet *sheet, unsigned place, const char *id, const char *const *words,
               size_t count)
{
    while (sheet->count < place)
        add_unit(sheet, NULL, NULL, 0);
    add_unit(sheet, id, words, count);
}

void sheet_finish(struct unit_sheet *sheet)
{
    while (sheet->count < SHEET_UNITS)
        add_unit(sheet, NULL, NULL, 0);
}

void sheet_free(struct unit_sheet *sheet)
{
    buffer_free(&sheet->words);
    buffer_free(&sheet->ids);
}

struct sheet_search sheet_search_for(const char *piece)
{
    FG_AUTO_FREE char *copy = xstrdup(piece);
    struct buffer text = {0};
    AUTO_TEXTS groups = {0};
    char *digits;

    buffer_add_folded(&text, fg_text_trim(copy));
    groups = texts_split(text.bytes + (strncmp(text.bytes, "0x", 2) == 0 ? 2 : 0), " :");
    digits = texts_join(&groups, "");
    /* A list shows a long ID as its start and an ellipsis. */
    if (strstr(digits, "…"))
        *strstr(digits, "…") = '\0';
    if (!*digits || digits[strspn(digits, FG_HEX_DIGITS)])
        text_replace(&digits, NULL);
    return (struct sheet_search){text.bytes, digits};
}

void sheet_search_free(struct sheet_search *search)
{
    free(search->text);
    free(search->digits);
}

static void search_words(const struct buffer *words, const char *text, bool found[SHEET_UNITS])
{
    const char *end = words->bytes + words->length;
    const char *line = words->bytes;
    const char *hit;

    for (unsigned place = 0; (hit = memmem(line, (size_t)(end - line), text, strlen(text)));) {
        do {
            line = memchr(line, '\n', (size_t)(end - line));
            if (!line++ || place++ == SHEET_UNITS)
                return;
        } while (line <= hit);
        found[place - 1] = true;
    }
}

static size_t end_of(const uint8_t *ends, unsigned place)
{
    return ends[2 * place] | (size_t)ends[2 * place + 1] << 8;
}

/* `first` counts digits, from the start of the sheet's IDs. */
static bool has_digits_at(const uint8_t *ids, size_t first, const char *digits)
{
    for (size_t at = first; *digits; at++, digits++)
        if ("0123456789abcdef"[ids[at / 2] >> (at % 2 ? 0 : 4) & 0xF] != *digits)
            return false;
    return true;
}

/* Of the pairs of digits at `shift`, `shift` + 2 and so on, one that is likely to be rare. */
static size_t find_anchor(const char *digits, size_t shift)
{
    size_t at = shift;

    while (at + 3 < strlen(digits) && digits[at] == digits[at + 1] && strchr("0f", digits[at]))
        at += 2;
    return at;
}

/* Finds the piece where its digit number `shift` starts a byte. */
static void search_ids(const struct buffer *packed, const char *digits, size_t shift,
                       bool found[SHEET_UNITS])
{
    const uint8_t *ends = (const uint8_t *)packed->bytes;
    const uint8_t *ids = ends + ENDS_BYTES;
    const size_t size = FG_MIN(packed->length - ENDS_BYTES, end_of(ends, SHEET_UNITS - 1));
    const size_t length = strlen(digits);
    const size_t anchor = find_anchor(digits, shift);
    const int byte = anchor + 1 < length
                         ? fg_hex_digit(digits[anchor]) * 16 + fg_hex_digit(digits[anchor + 1])
                         : -1;
    unsigned place = 0;

    /* The place after the last byte counts, since a lone digit may be the one before it. */
    for (size_t at = 0; at <= size; at++) {
        const uint8_t *hit = byte < 0 ? ids + at : memchr(ids + at, byte, size - at);
        size_t first;

        if (!hit)
            return;
        at = (size_t)(hit - ids);
        first = 2 * at - anchor;
        if (2 * at < anchor || first + length > 2 * size || !has_digits_at(ids, first, digits))
            continue;
        while (2 * end_of(ends, place) <= first)
            place++;
        found[place] |= first + length <= 2 * end_of(ends, place);
    }
}

void sheet_search(const struct unit_sheet *sheet, const struct sheet_search *search,
                  bool found[SHEET_UNITS])
{
    if (sheet->words.length)
        search_words(&sheet->words, search->text, found);
    for (size_t shift = 0; search->digits && sheet->ids.length > ENDS_BYTES && shift < 2; shift++)
        search_ids(&sheet->ids, search->digits, shift, found);
}
