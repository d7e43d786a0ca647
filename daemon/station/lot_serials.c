#include "station/lot_serials.h"

#include <ctype.h>

#define MOST_RANGES 512

/* From one serial to another that differs in one number. `tail` is the length of what follows it.
 */
struct stride {
    uint64_t step; /* 0 if they differ in any other way */
    size_t tail;
};

/* A way to read the serials as counting up, and the number of ranges that it gives. */
struct reading {
    unsigned base;
    struct stride stride;
    size_t ranges;
};

static int compare_serials(const void *left, const void *right)
{
    const char *one = *(char *const *)left;
    const char *other = *(char *const *)right;

    if (strlen(one) != strlen(other))
        return strlen(one) < strlen(other) ? -1 : 1;
    return strcmp(one, other);
}

static bool is_digit(char letter, unsigned base)
{
    return base == 16 ? isxdigit((unsigned char)letter) : isdigit((unsigned char)letter);
}

/* Moves past a number, which in hex may have the colons of a MAC address in it. */
static bool take_number(const char **text, unsigned base, uint64_t *number)
{
    const char *start = *text;

    for (*number = 0; is_digit(**text, base); ++*text) {
        const int letter = tolower((unsigned char)**text);
        const int digit = isdigit(letter) ? letter - '0' : letter - 'a' + 10;

        if (__builtin_mul_overflow(*number, base, number) ||
            __builtin_add_overflow(*number, digit, number))
            return false;
        if (base == 16 && (*text)[1] == ':' && is_digit((*text)[2], base))
            ++*text;
    }
    return *text != start;
}

static struct stride stride_to(const struct texts *serials, size_t index, unsigned base)
{
    const char *one = serials->items[index - 1];
    const char *other = serials->items[index];
    size_t start = 0;
    uint64_t low;
    uint64_t high;

    while (one[start] && one[start] == other[start])
        start++;
    /* Equal digits in front cancel out, unless one number is the longer. */
    while (strlen(one) != strlen(other) && start && is_digit(one[start - 1], base))
        start--;
    one += start;
    other += start;
    if (!take_number(&one, base, &low) || !take_number(&other, base, &high) || high <= low ||
        strcmp(one, other) != 0)
        return (struct stride){0};
    return (struct stride){high - low, strlen(one)};
}

static bool follows(const struct texts *serials, size_t index, const struct reading *reading)
{
    const struct stride stride = stride_to(serials, index, reading->base);

    return stride.step && stride.step == reading->stride.step &&
           stride.tail == reading->stride.tail;
}

static struct reading read_in(const struct texts *serials, unsigned base)
{
    struct reading reading = {base, .ranges = 1};

    for (size_t i = 1; i < serials->count; i++) {
        const struct stride stride = stride_to(serials, i, base);

        if (stride.step && (!reading.stride.step || stride.step < reading.stride.step))
            reading.stride = stride;
    }
    for (size_t i = 1; i < serials->count; i++)
        reading.ranges += !follows(serials, i, &reading);
    /* Any two numbers are some step apart. It is a counter's only if most of them keep to it. */
    if (reading.stride.step > 1 && reading.ranges * 2 >= serials->count)
        return (struct reading){base, .ranges = serials->count};
    return reading;
}

void lot_serials_add_ranges(struct lot_summary *summary, uint32_t position, struct texts *serials)
{
    struct serial_range *range = NULL;
    struct reading decimal;
    struct reading hex;
    const struct reading *reading;

    qsort((void *)serials->items, serials->count, sizeof(*serials->items), compare_serials);
    decimal = read_in(serials, 10);
    hex = read_in(serials, 16);
    reading = hex.ranges < decimal.ranges ? &hex : &decimal;
    for (size_t i = 0; i < serials->count; i++) {
        const bool is_break = !range || !follows(serials, i, reading);

        if (!range || (is_break && range->gaps >= (reading->ranges - 1) / MOST_RANGES)) {
            range = LIST_ADD(&summary->serial_ranges);
            *range = (struct serial_range){position, xstrdup(serials->items[i]),
                                           .step = reading->stride.step};
        } else {
            range->gaps += is_break;
        }
        text_replace(&range->last, xstrdup(serials->items[i]));
        range->count++;
    }
}
