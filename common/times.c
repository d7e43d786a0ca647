#include "common/times.h"

#include <ctype.h>
#include <time.h>

static int64_t clock_ms(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t wall_ms(void)
{
    return clock_ms(CLOCK_REALTIME);
}

int64_t monotonic_ms(void)
{
    return clock_ms(CLOCK_MONOTONIC);
}

void time_format(int64_t ms, char text[TIME_TEXT_SIZE])
{
    time_t seconds = (time_t)(ms / 1000);
    struct tm parts;
    size_t length = strftime(text, TIME_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));

    snprintf(text + length, TIME_TEXT_SIZE - length, ".%03dZ", (int)(ms % 1000));
}

bool time_parse(const char *text, int64_t *ms)
{
    struct tm parts = {0};
    struct tm zone = {0};
    const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%S", &parts);
    int fraction_ms = 0;

    if (rest && *rest == '.')
        for (int scale = 100; isdigit((unsigned char)*++rest); scale /= 10)
            fraction_ms += (*rest - '0') * scale;
    rest = rest ? strptime(rest, "%z", &zone) : NULL;
    *ms = ((int64_t)timegm(&parts) - zone.tm_gmtoff) * 1000 + fraction_ms;
    return rest && !*rest && *ms >= 0;
}
