#include "moments.h"

#include "common/times.h"

#include <ctype.h>
#include <time.h>

#define MOST_AGE_DIGITS 6

static bool parse_age(const char *text, int64_t *ms)
{
    static const char units[] = "smhd";
    static const int64_t seconds[] = {1, 60, 3600, 86400};
    char *end;
    const int64_t count = strtoll(text, &end, 10);
    const char *unit = *end && !end[1] ? strchr(units, *end) : NULL;

    if (!isdigit((unsigned char)*text) || !unit || end - text > MOST_AGE_DIGITS)
        return false;
    *ms = FG_MAX(wall_ms() - count * seconds[unit - units] * 1000, 0);
    return true;
}

/* In the local zone, as lists print it. */
static bool parse_local(const char *text, bool is_end, int64_t *ms)
{
    static const char *const forms[] = {"%F", "%F %R", "%F %T", "%FT%R", "%FT%T"};

    for (size_t i = 0; i < FG_COUNT(forms); i++) {
        struct tm parts = {.tm_isdst = -1};
        const char *rest = strptime(text, forms[i], &parts);
        struct tm settled = parts;

        /* mktime would carry 30 February over into March. */
        if (!rest || *rest || timegm(&settled) < 0 || settled.tm_mday != parts.tm_mday)
            continue;
        parts.tm_mday += is_end && !i;
        *ms = (int64_t)mktime(&parts) * 1000;
        return *ms >= 0;
    }
    return false;
}

enum exit_status add_moment(const struct cli *cli, const char *name, bool is_end, json_t *fields)
{
    const char *text = cli_value(cli, name);
    char exact[TIME_TEXT_SIZE];
    int64_t ms;

    if (!text)
        return EXIT_PASSED;
    if (!time_parse(text, &ms) && !parse_local(text, is_end, &ms) && !parse_age(text, &ms))
        return cli_fail(EXIT_REFUSED,
                        "--%s needs a time such as 2025-03-31, \"2025-03-31 14:00\", "
                        "2025-03-31T12:00:00Z or 8h, and not \"%s\"",
                        name, text);
    time_format(ms, exact);
    json_object_set_new(fields, name, json_string(exact));
    return EXIT_PASSED;
}
