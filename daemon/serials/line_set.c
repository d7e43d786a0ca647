#include "serials/line_set.h"

#define MAX_SPANS 256

static bool parse_line(const char **at, uint32_t *line)
{
    const size_t digits = strspn(*at, "0123456789");

    *line = digits <= 9 ? (uint32_t)strtoul(*at, NULL, 10) : 0;
    *at += digits;
    return digits && *line;
}

static bool parse_span(const char *at, struct line_span *span)
{
    if (!parse_line(&at, &span->first))
        return false;
    span->last = span->first;
    if (*at == '-') {
        at++;
        if (!parse_line(&at, &span->last))
            return false;
    }
    return !*at && span->first <= span->last;
}

bool line_set_parse(const char *text, const char *option, struct line_set *set,
                    struct fg_error *error)
{
    AUTO_TEXTS spans = texts_split(text_or(text, ""), ",");

    if (spans.count > MAX_SPANS)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "%s has more than %d pieces", option, MAX_SPANS);
    LIST_EACH(span, &spans)
        if (!parse_span(*span, LIST_ADD(set)))
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "%s takes line numbers from 1, such as 5,9-12, and not \"%.40s\"",
                           option, *span);
    return true;
}

bool line_set_has(const struct line_set *set, uint32_t line)
{
    LIST_EACH(span, set)
        if (line >= span->first && line <= span->last)
            return true;
    return false;
}
