#include "config/values.h"

#include "base/text.h"

#include <ctype.h>
#include <strings.h>

bool parse_hz(const char *text, uint32_t *hz, struct fg_error *error)
{
    char *unit;
    double value = strtod(text, &unit);

    unit += strspn(unit, " ");
    if (*unit && strchr("kKmM", *unit))
        value *= tolower((unsigned char)*unit++) == 'k' ? 1e3 : 1e6;
    if ((*unit && strcasecmp(unit, "Hz") != 0) || !(value >= 1e4 && value <= 2e8))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%s\" is not a clock from 10 kHz to 200 MHz, such as 30000000 or 30 MHz",
                       text);
    *hz = (uint32_t)(value + 0.5);
    return true;
}

bool parse_volts(const char *text, uint16_t *mv, struct fg_error *error)
{
    char copy[16];
    char *unit;
    double volts;

    /* No supply is thousands of volts, so a comma can only be a decimal one. */
    snprintf(copy, sizeof(copy), "%s", text);
    if (strchr(copy, ','))
        *strchr(copy, ',') = '.';
    volts = strtod(copy, &unit);
    unit += strspn(unit, " ");
    if ((*unit && strcasecmp(unit, "V") != 0) || !(volts >= 1 && volts <= 5.5))
        return fg_fail(error, FG_INVALID_ARGUMENT, "\"%s\" is not a voltage, such as 1.8 or 3.3",
                       text);
    *mv = (uint16_t)(volts * 1000 + 0.5);
    return true;
}

bool parse_count(const char *text, uint32_t min, uint32_t max, uint32_t *count,
                 struct fg_error *error)
{
    uint64_t value;

    if (!fg_parse_number(text, max, &value) || value < min)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%s\" is not a whole number from %" PRIu32 " to %" PRIu32, text, min, max);
    *count = (uint32_t)value;
    return true;
}

bool parse_yes(const char *text, bool *is_yes, struct fg_error *error)
{
    *is_yes = strcasecmp(text, "yes") == 0 || strcasecmp(text, "true") == 0;
    return *is_yes || strcasecmp(text, "no") == 0 || strcasecmp(text, "false") == 0 ||
           fg_fail(error, FG_INVALID_ARGUMENT, "\"%s\" is not yes or no", text);
}
