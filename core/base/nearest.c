#include "base/nearest.h"

#include <ctype.h>
#include <strings.h>

#define LONGEST 64
#define LETTERS_PER_SLIP 3
#define MOST_SLIPS 2

static bool is_same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* A slip is a letter that is wrong, missing or extra, or two that have changed places. */
static size_t count_slips(const char *a, size_t a_length, const char *b, size_t b_length)
{
    uint8_t slips[LONGEST + 1][LONGEST + 1] = {0};

    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            size_t least = i + j;

            if (i && j) {
                const size_t by_gap = 1u + FG_MIN(slips[i - 1][j], slips[i][j - 1]);

                least = FG_MIN(by_gap, (size_t)slips[i - 1][j - 1] + !is_same(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && is_same(a[i - 1], b[j - 2]) && is_same(a[i - 2], b[j - 1]))
                least = FG_MIN(least, slips[i - 2][j - 2] + 1u);
            slips[i][j] = (uint8_t)least;
        }
    }
    return slips[a_length][b_length];
}

void fg_nearest_offer(struct fg_nearest *nearest, const char *name, const char *label)
{
    const size_t typed = strlen(nearest->word);
    const size_t length = strlen(name);
    const size_t longer = FG_MAX(typed, length);
    size_t slips = 0;

    if (longer > LONGEST)
        return;
    /* A name that was only cut short is nearer than any with a slip. */
    if (typed < LETTERS_PER_SLIP || strncasecmp(nearest->word, name, typed) != 0)
        slips = count_slips(nearest->word, typed, name, length);
    if (slips > MOST_SLIPS || slips > longer / LETTERS_PER_SLIP ||
        (nearest->count && slips > nearest->slips))
        return;
    if (slips < nearest->slips)
        nearest->count = 0;
    nearest->slips = slips;
    for (size_t i = 0; i < nearest->count; i++)
        if (strcmp(nearest->labels[i], label) == 0)
            return;
    if (nearest->count < FG_MOST_NEAREST)
        snprintf(nearest->labels[nearest->count++], sizeof(nearest->labels[0]), "%s", label);
}

struct fg_nearest_text fg_nearest_text(const struct fg_nearest *nearest)
{
    struct fg_nearest_text words = {""};

    for (size_t i = 0; i < nearest->count; i++) {
        const size_t used = strlen(words.text);
        const bool is_last = i + 1 == nearest->count;
        const char *joint = is_last ? " or " : ", ";

        snprintf(words.text + used, sizeof(words.text) - used, "%s%s%s",
                 i ? joint : " (did you mean ", nearest->labels[i], is_last ? "?)" : "");
    }
    return words;
}
