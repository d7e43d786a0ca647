#include "common/letter_case.h"

#include "base/text.h"

#include <limits.h>
#include <locale.h>
#include <pthread.h>
#include <wchar.h>
#include <wctype.h>

static locale_t utf8; /* NULL on a system that lacks it, where only ASCII is folded */

static void open_locale(void)
{
    utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
}

/* By way of the capital, so that the two small Greek sigmas become one. */
static bool add_wide(struct buffer *buffer, const char *character, size_t length)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    char bytes[MB_LEN_MAX];
    locale_t before;
    wchar_t wide;

    pthread_once(&once, open_locale);
    if (!utf8)
        return false;
    before = uselocale(utf8);
    if (mbrtowc(&wide, character, length, &(mbstate_t){0}) == length)
        length = wcrtomb(bytes, (wchar_t)towlower(towupper((wint_t)wide)), &(mbstate_t){0});
    else
        length = SIZE_MAX;
    uselocale(before);
    if (length != SIZE_MAX)
        buffer_add(buffer, bytes, length);
    return length != SIZE_MAX;
}

void buffer_add_folded(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, "", 0);
    for (size_t left = strlen(text), step; left; text += step, left -= step) {
        const char small = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a'
                                  : *text == '\n'              ? ' '
                                                               : *text);

        step = FG_MAX(fg_utf8_length(text, left), 1);
        if (step == 1)
            buffer_add(buffer, &small, 1);
        else if (!add_wide(buffer, text, step))
            buffer_add(buffer, text, step);
    }
}
