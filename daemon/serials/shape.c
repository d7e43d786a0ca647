#include "serials/shape.h"

#include "base/text.h"
#include "serials/pattern.h"
#include "serials/record.h"

#include <ctype.h>

#define ANY_NIBBLE 0xFFFF
#define DECIMAL_NIBBLES 0x03FF

struct piece_of_shape {
    enum { PIECE_CHARACTER, PIECE_DIGIT, PIECE_NUMBER, PIECE_LOT } kind;
    char character; /* of a number: d, x or X */
    unsigned width;
};

static bool is_numeric(const struct serial_pool *counter)
{
    return counter->encoding > ENCODING_HEX;
}

/* A HEX counter's pieces are those of its bytes in hex, and a TEXT counter's those of its text. */
static bool is_hex(const struct shape *shape)
{
    return shape->counter->encoding == ENCODING_HEX;
}

static void add_text(struct shape *shape, const char *text, bool is_date)
{
    for (; *text; text++)
        if (!is_hex(shape) || isxdigit((unsigned char)*text))
            *LIST_ADD(&shape->pieces) = (struct piece_of_shape){
                is_date && isdigit((unsigned char)*text) ? PIECE_DIGIT : PIECE_CHARACTER,
                (char)(is_hex(shape) ? tolower((unsigned char)*text) : *text)};
}

static void add_field(struct shape *shape, const char *field, size_t length)
{
    FG_AUTO_FREE char *alone = xprintf("%.*s{n}", (int)length, field);
    const char last = field[length - 2];
    struct fg_error ignored;
    AUTO_BUFFER date = {0};
    uint64_t most;

    if (field[1] == 'n') {
        *LIST_ADD(&shape->pieces) = (struct piece_of_shape){
            PIECE_NUMBER, (char)(strchr("xX", last) ? is_hex(shape) ? 'x' : last : 'd'),
            field[2] == ':' ? (unsigned)strtoul(field + 3, NULL, 10) : 0};
    } else if (field[1] == 'l') {
        LIST_ADD(&shape->pieces)->kind = PIECE_LOT;
    } else if (pattern_render(alone, &(struct pattern_input){0}, &date, &most, &ignored)) {
        date.bytes[date.length - 1] = '\0';
        add_text(shape, date.bytes, true);
    }
}

struct shape shape_of(const struct serial_pool *counter)
{
    struct shape shape = {counter};

    for (const char *at = text_or(counter->format, "{n}"); *at && !is_numeric(counter); at++) {
        const char *end = *at == '{' && at[1] != '{' ? strchr(at, '}') : NULL;

        if (end)
            add_field(&shape, at, (size_t)(end + 1 - at));
        else
            add_text(&shape, (const char[]){*at, '\0'}, false);
        at = end ? end : at + (strchr("{}", *at) && at[1] == *at);
    }
    return shape;
}

void shape_free(struct shape *shape)
{
    free(shape->pieces.items);
}

char *shape_prefix(const struct shape *shape)
{
    AUTO_BUFFER hex = {0};

    LIST_EACH(piece, &shape->pieces) {
        if (piece->kind != PIECE_CHARACTER)
            break;
        buffer_printf(&hex, is_hex(shape) ? "%c" : "%02x", (unsigned char)piece->character);
    }
    return xstrdup(text_or(hex.bytes, ""));
}

static bool has_number(const struct serial_pool *counter, uint64_t number, struct numbers *numbers)
{
    const bool has = number >= counter->next && number <= counter_end(counter) &&
                     (number - counter->next) % counter->step == 0;

    if (has && numbers)
        *LIST_ADD(numbers) = number;
    return has;
}

/* A field that comes twice has one value, which also keeps the search short. */
struct match {
    const struct shape *shape;
    struct numbers *numbers;
    size_t piece;
    const char *text;
    const char *lot;
    size_t lot_length;
    bool has_lot;
    bool has_number;
    uint64_t number;
};

static bool match_rest(struct match match);

static bool match_number(struct match match, const struct piece_of_shape *piece)
{
    const char *digits = piece->character == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
    const unsigned base = piece->character == 'd' ? 10 : 16;
    const char *start = match.text;
    uint64_t number = 0;
    bool is_found = false;

    for (unsigned length = 1; length <= FG_MAX(piece->width, 1) || *start != '0'; length++) {
        const char *digit = memchr(digits, start[length - 1], base);
        struct match rest = match;

        if (!digit || __builtin_mul_overflow(number, base, &number) ||
            __builtin_add_overflow(number, digit - digits, &number))
            break;
        rest.text = start + length;
        rest.has_number = true;
        rest.number = number;
        if (length >= piece->width && (!match.has_number || match.number == number))
            is_found |= match_rest(rest);
    }
    return is_found;
}

static bool match_lot(struct match match)
{
    bool is_found = false;

    if (match.has_lot) {
        if (strncmp(match.text, match.lot, match.lot_length) != 0)
            return false;
        match.text += match.lot_length;
        return match_rest(match);
    }
    match.has_lot = true;
    for (match.lot = match.text;; match.text++, match.lot_length++) {
        is_found |= match_rest(match);
        if (!*match.text)
            return is_found;
    }
}

static bool match_rest(struct match match)
{
    while (match.piece < match.shape->pieces.count) {
        const struct piece_of_shape *piece = &match.shape->pieces.items[match.piece++];

        if (piece->kind == PIECE_NUMBER)
            return match_number(match, piece);
        if (piece->kind == PIECE_LOT)
            return match_lot(match);
        if (piece->kind == PIECE_DIGIT ? !isdigit((unsigned char)*match.text)
                                       : *match.text != piece->character)
            return false;
        match.text++;
    }
    return !*match.text && has_number(match.shape->counter, match.number, match.numbers);
}

static size_t width_in_bytes(const struct serial_pool *counter)
{
    return (size_t)__builtin_popcountll(encoding_limit(counter->encoding, counter->width)) / 8;
}

bool shape_has(const struct shape *shape, const char *hex, struct numbers *numbers)
{
    const struct serial_pool *counter = shape->counter;
    uint8_t bytes[MAX_SERIAL_BYTES + 1] = {0};
    struct fg_error ignored;
    uint64_t number = 0;
    size_t length;

    if (is_hex(shape))
        return match_rest((struct match){shape, numbers, .text = hex});
    if (!fg_hex_decode(hex, bytes, MAX_SERIAL_BYTES, &length, &ignored))
        return false;
    if (!is_numeric(counter))
        return !memchr(bytes, 0, length) &&
               match_rest((struct match){shape, numbers, .text = (const char *)bytes});
    for (size_t i = 0; i < length; i++)
        number =
            number << 8 | bytes[counter->encoding == ENCODING_LITTLE_ENDIAN ? length - 1 - i : i];
    return length == width_in_bytes(counter) && has_number(counter, number, numbers);
}

/* The values of a byte, as a set for each half. A loop stands for any count of bytes, even none. */
struct slot {
    uint16_t high;
    uint16_t low;
    bool is_loop;
};

struct slots {
    struct slot *items;
    size_t count;
};

static const struct slot any_bytes = {ANY_NIBBLE, ANY_NIBBLE, true};

static struct slot slot_of_byte(uint8_t byte)
{
    return (struct slot){(uint16_t)(1u << (byte >> 4)), (uint16_t)(1u << (byte & 15))};
}

/* The high bytes on which `next` and `end` agree never change. */
static void add_numeric_slots(const struct serial_pool *counter, struct slots *slots)
{
    const size_t width = width_in_bytes(counter);

    for (size_t i = 0; i < width; i++) {
        const size_t shift = 8 * (counter->encoding == ENCODING_LITTLE_ENDIAN ? i : width - 1 - i);

        *LIST_ADD(slots) = counter->next >> shift == counter_end(counter) >> shift
                               ? slot_of_byte((uint8_t)(counter->next >> shift))
                               : (struct slot){ANY_NIBBLE, ANY_NIBBLE};
    }
}

static void add_text_slots(const struct shape *shape, struct slots *slots)
{
    LIST_EACH(piece, &shape->pieces) {
        const unsigned letters = piece->character == 'x'   ? 1u << 6
                                 : piece->character == 'X' ? 1u << 4
                                                           : 0;
        const struct slot digit = {1u << 3, DECIMAL_NIBBLES};
        struct slot of_number = {(uint16_t)(digit.high | letters), digit.low};

        if (piece->kind == PIECE_CHARACTER)
            *LIST_ADD(slots) = slot_of_byte((uint8_t)piece->character);
        else if (piece->kind != PIECE_NUMBER)
            *LIST_ADD(slots) = piece->kind == PIECE_DIGIT ? digit : any_bytes;
        for (unsigned i = 0; piece->kind == PIECE_NUMBER && i < (piece->width ?: 2); i++) {
            of_number.is_loop = !piece->width && i;
            *LIST_ADD(slots) = of_number;
        }
    }
}

/* Behind a field of no fixed width, a digit may be either half of a byte. */
static void add_hex_slots(const struct shape *shape, struct slots *slots)
{
    uint16_t high = 0;

    LIST_EACH(piece, &shape->pieces) {
        const uint16_t nibbles = piece->kind == PIECE_CHARACTER
                                     ? (uint16_t)(1u << (fg_hex_digit(piece->character) & 15))
                                     : ANY_NIBBLE;

        if (piece->kind == PIECE_LOT || (piece->kind == PIECE_NUMBER && !piece->width)) {
            *LIST_ADD(slots) = any_bytes;
            return;
        }
        for (unsigned i = 0; i < FG_MAX(piece->width, 1); i++) {
            if (high)
                *LIST_ADD(slots) = (struct slot){high, nibbles};
            high = high ? 0 : nibbles;
        }
    }
}

static struct slots slots_of(const struct serial_pool *counter)
{
    AUTO_SHAPE shape = shape_of(counter);
    struct slots slots = {0};

    if (is_numeric(counter))
        add_numeric_slots(counter, &slots);
    else if (is_hex(&shape))
        add_hex_slots(&shape, &slots);
    else
        add_text_slots(&shape, &slots);
    /* The end, which no byte fits. */
    *LIST_ADD(&slots) = (struct slot){0};
    return slots;
}

/* Marks each pair of slots that the same bytes can lead to. */
static bool slots_meet(const struct slots *a, const struct slots *b)
{
    FG_AUTO_FREE bool *reached = xcalloc(a->count * b->count, sizeof(*reached));

    reached[0] = true;
    for (size_t at = 0; at < a->count * b->count; at++) {
        const struct slot *left = &a->items[at / b->count];
        const struct slot *right = &b->items[at % b->count];

        if (reached[at] && left->is_loop)
            reached[at + b->count] = true;
        if (reached[at] && right->is_loop)
            reached[at + 1] = true;
        if (reached[at] && left->high & right->high && left->low & right->low)
            reached[at + (left->is_loop ? 0 : b->count) + !right->is_loop] = true;
    }
    return reached[a->count * b->count - 1];
}

bool counters_are_alike(const struct serial_pool *a, const struct serial_pool *b)
{
    const char *format = text_or(a->format, "{n}");

    if (FG_MAX(a->encoding, ENCODING_TEXT) != FG_MAX(b->encoding, ENCODING_TEXT))
        return false;
    if (is_numeric(a))
        return width_in_bytes(a) == width_in_bytes(b);
    return text_equal(format, text_or(b->format, "{n}"));
}

static bool numbers_meet(const struct serial_pool *a, const struct serial_pool *b)
{
    uint64_t divisor = a->step;

    for (uint64_t rest = b->step; rest;) {
        const uint64_t next = divisor % rest;

        divisor = rest;
        rest = next;
    }
    return FG_MAX(a->next, b->next) <= FG_MIN(counter_end(a), counter_end(b)) &&
           a->next % divisor == b->next % divisor;
}

/* With {lot}{n}, the lots A and A1 give the same bytes for 11 and 1. */
static bool has_one_reading(const struct serial_pool *counter)
{
    AUTO_SHAPE shape = shape_of(counter);
    bool has_lot = false;
    bool has_open_number = false;

    LIST_EACH(piece, &shape.pieces) {
        has_lot |= piece->kind == PIECE_LOT;
        has_open_number |= piece->kind == PIECE_NUMBER && !piece->width;
    }
    return !has_lot || !has_open_number;
}

bool counters_may_meet(const struct serial_pool *a, const struct serial_pool *b)
{
    const struct slots left = slots_of(a);
    const struct slots right = slots_of(b);
    const bool may_meet = counters_are_alike(a, b) && has_one_reading(a)
                              ? numbers_meet(a, b)
                              : slots_meet(&left, &right);

    free(left.items);
    free(right.items);
    return may_meet;
}
