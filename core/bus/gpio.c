#include "bus/gpio.h"

#include "base/text.h"

#include <errno.h>

static bool cut_suffix(char *text, const char *suffix)
{
    size_t length = strlen(text);
    size_t cut = strlen(suffix);

    if (length < cut || strcmp(text + length - cut, suffix) != 0)
        return false;
    text[length - cut] = '\0';
    return true;
}

bool fg_gpio_parse(const char *text, bool active_low, struct fg_gpio_spec *spec,
                   struct fg_error *error)
{
    char copy[100];
    char *line;
    char *colon;
    uint64_t number;

    if (strlen(text) >= sizeof(copy))
        return fg_fail(error, FG_INVALID_ARGUMENT, "the line's name is too long");
    snprintf(copy, sizeof(copy), "%s", text);
    *spec = (struct fg_gpio_spec){.active_low = active_low};
    if (cut_suffix(copy, " active-low"))
        spec->active_low = true;
    else if (cut_suffix(copy, " active-high"))
        spec->active_low = false;
    line = fg_text_trim(copy);

    colon = strrchr(line, ':');
    if (!colon && *line && !strchr(line, ' ') && strlen(line) < sizeof(spec->name)) {
        memcpy(spec->name, line, strlen(line) + 1);
        return true;
    }
    if (!colon || colon == line || !fg_parse_number(colon + 1, UINT16_MAX, &number))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%s\" is not a line: write CHIP:OFFSET (gpiochip0:17) or the line's name, "
                       "then perhaps active-low or active-high",
                       text);
    spec->offset = (uint32_t)number;
    *colon = '\0';
    snprintf(spec->chip, sizeof(spec->chip), "%s%s",
             line[0] == '/'                         ? ""
             : fg_parse_number(line, 9999, &number) ? "/dev/gpiochip"
                                                    : "/dev/",
             line);
    return true;
}

void fg_gpio_explain(const struct fg_gpio_spec *spec, const char *action, struct fg_error *error)
{
    const char *cause = errno == EBUSY ? "it is in use" : strerror(errno);

    if (spec->name[0])
        fg_error_set(error, FG_BUS_ERROR, "cannot %s GPIO line %s: %s", action, spec->name, cause);
    else
        fg_error_set(error, FG_BUS_ERROR, "cannot %s GPIO line %s:%" PRIu32 ": %s", action,
                     spec->chip, spec->offset, cause);
}
