#include "desk_words.h"

#include "cli.h"

/* Of two that start alike, the longer comes first. */
static const struct {
    const char *station;
    const char *desk;
} phrases[] = {
    {"this socket supplies", "the programmer is taken to supply"},
    {"use another socket",
     "use an adapter that gives the chip its voltage, and name that with --voltage"},
    {"set clock_hz = ", "use --clock "},
    {"clock_hz:", "--clock:"},
    {"lower clock_hz", "lower the clock with --clock"},
    {"set clock_hz", "set --clock"},
    {"parts_file:", "--parts-file:"},
    {"in the parts file", "in a file, and name that with --parts-file"},
    {", or give the socket a wp_gpio", ""},
    {"give the socket a wp_gpio", "tie its WP pin high"},
    {"this socket has no wp_gpio", "the programmer does not drive it"},
    {"forceErase", "--force-erase"},
    {"allowOtherData", "--allow-other-data"},
    {"confirmIrreversible", "--confirm-irreversible"},
    {"A dryRun", "--dry-run"},
    {" (bitOrder)", ""},
    {"maxClockHz", "--max-clock"},
    {"skipLines", "--skip-lines"},
    {"takeLines", "--take-lines"},
};

char *desk_words(const char *message)
{
    struct buffer words = {0};

    buffer_add(&words, "", 0);
    while (*message) {
        size_t i = 0;

        while (i < FG_COUNT(phrases) &&
               strncmp(message, phrases[i].station, strlen(phrases[i].station)) != 0)
            i++;
        if (i < FG_COUNT(phrases)) {
            buffer_printf(&words, "%s", phrases[i].desk);
            message += strlen(phrases[i].station);
        } else {
            buffer_add(&words, message++, 1);
        }
    }
    return words.bytes;
}

static void apply(json_t *json, bool is_advice)
{
    const char *key;
    json_t *value;

    if (is_advice && json_is_string(json)) {
        FG_AUTO_FREE char *words = desk_words(json_string_value(json));

        json_string_set(json, words);
    }
    JSON_EACH(item, json)
        apply(item.value, is_advice);
    json_object_foreach(json, key, value)
        apply(value, text_equal(key, "message") || text_equal(key, "warnings"));
}

void desk_words_apply(json_t *answer)
{
    apply(answer, false);
}
