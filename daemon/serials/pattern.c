#include "serials/pattern.h"

#define MAX_WIDTH 32

static bool render_number(const char *spec, uint64_t number, struct buffer *text, uint64_t *most,
                          struct fg_error *error)
{
    size_t digits = strspn(spec, "0123456789");
    unsigned long width = digits ? strtoul(spec, NULL, 10) : 0;
    char kind = (char)(spec[digits] ? spec[digits] : 'd');
    uint64_t limit = 1;

    if ((digits && (spec[0] != '0' || !width || width > MAX_WIDTH)) || !strchr("dxX", kind) ||
        (spec[digits] && spec[digits + 1]))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "{n:%s} is not a number field: write {n}, {n:06}, {n:08X} or {n:x}", spec);
    for (unsigned long i = 0; i < width && limit; i++)
        if (__builtin_mul_overflow(limit, kind == 'd' ? 10 : 16, &limit))
            limit = 0;
    if (width && limit)
        *most = FG_MIN(*most, limit - 1);
    buffer_printf(text,
                  kind == 'd'   ? "%0*" PRIu64
                  : kind == 'x' ? "%0*" PRIx64
                                : "%0*" PRIX64,
                  (int)width, number);
    return true;
}

/* Only fields of a fixed width, so that a serial's length does not depend on the day. */
static bool render_date(const char *spec, time_t now, struct buffer *text, struct fg_error *error)
{
    char date[160] = "";
    struct tm parts;

    for (const char *at = spec; (at = strchr(at, '%')); at += 2)
        if (!at[1] || !strchr("YymdjVGgH", at[1]))
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "a date field takes %%Y, %%y, %%m, %%d, %%j, %%V, %%G, %%g and %%H");
    strftime(date, sizeof(date), *spec ? spec : "%Y%m%d", localtime_r(&now, &parts));
    buffer_printf(text, "%s", date);
    return true;
}

static bool render_field(char *field, const struct pattern_input *input, struct buffer *text,
                         uint64_t *most, bool *has_number, struct fg_error *error)
{
    const char *name = strsep(&field, ":");
    const char *spec = text_or(field, "");

    *has_number |= strcmp(name, "n") == 0;
    if (strcmp(name, "n") == 0)
        return render_number(spec, input->number, text, most, error);
    if (strcmp(name, "date") == 0)
        return render_date(spec, input->now, text, error);
    if (strcmp(name, "lot") != 0 || field)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "{%s} is not a field: the fields are {n}, {date} and {lot}", name);
    if (!input->lot)
        return fg_fail(
            error, FG_INVALID_ARGUMENT,
            "the format has {lot}, so the job must be part of a lot, or the step name one");
    buffer_printf(text, "%s", input->lot);
    return true;
}

bool pattern_render(const char *format, const struct pattern_input *input, struct buffer *text,
                    uint64_t *most, struct fg_error *error)
{
    bool has_number = false;

    *most = UINT64_MAX;
    for (const char *at = format; *at; at++) {
        bool is_brace = *at == '{' || *at == '}';
        size_t length = strcspn(at + 1, "{}");
        char field[40];

        if (!is_brace || at[1] == *at) {
            buffer_add(text, at, 1);
            at += is_brace;
            continue;
        }
        if (*at != '{' || at[length + 1] != '}' || length >= sizeof(field))
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "the brace at character %td has no partner: write {{ or }} for a brace",
                           at - format + 1);
        snprintf(field, sizeof(field), "%.*s", (int)length, at + 1);
        if (!render_field(field, input, text, most, &has_number, error))
            return false;
        at += length + 1;
    }
    return has_number || fg_fail(error, FG_INVALID_ARGUMENT,
                                 "the format needs {n}, or every chip would get the same serial");
}
