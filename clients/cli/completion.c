#include "completion.h"

#include "command_line.h"
#include "commands.h"
#include "common/names.h"
#include "common/times.h"
#include "parts/part.h"

#include <strings.h>

/* A station that is away must not hold up the shell. */
#define PATIENCE_MS 2000

/* What the station has names for. `noun` is the option for one, and the first word of its commands.
 */
static const struct listing {
    const char *noun;
    const char *placeholder;
    const char *route;
    const char *key;
} listings[] = {
    {"socket", "SOCKET", "/v1/sockets", "sockets"},     {"part", "PART", "/v1/parts", "parts"},
    {"recipe", "RECIPE", "/v1/recipes", "recipes"},     {"lot", "LOT", "/v1/lots", "lots"},
    {"pool", "POOL", "/v1/serialPools", "serialPools"}, {"token", "TOKEN", "/v1/tokens", "tokens"},
};

static bool is_in_time(void *deadline_ms)
{
    return monotonic_ms() < *(const int64_t *)deadline_ms;
}

static void add_stations_names(const struct cli *cli, const struct listing *listing,
                               struct texts *choices)
{
    int64_t deadline_ms = monotonic_ms() + PATIENCE_MS;
    REQUEST(request, "GET", listing->route, .tick = is_in_time, .context = &deadline_ms,
            .is_quiet = true);
    FG_AUTO_FREE char *token = NULL;
    struct client *client;
    struct fg_error ignored;
    struct login login;

    if (cli_flag(cli, "programmer") || login_of_options(cli, &login, &token))
        return;
    client = client_open(url_of_options(cli), login);
    client_send(client, &request);
    client_close(client);
    /* The shell would run what a name held besides. */
    JSON_EACH(item, json_object_get(request.answer, listing->key))
        if (name_check(text_at(item.value, "name"), "it", &ignored))
            texts_add(choices, text_at(item.value, "name"));
}

static void add_names(const struct cli *cli, const char *noun, const char *placeholder,
                      struct texts *choices)
{
    const struct fg_part *part;

    for (const struct listing *each = listings; each < listings + FG_COUNT(listings); each++)
        if (text_equal(noun, each->noun) || text_equal(placeholder, each->placeholder))
            add_stations_names(cli, each, choices);
    if (!choices->count && text_equal(noun, "part"))
        for (size_t i = 0; (part = fg_part_at(NULL, i)); i++)
            texts_add(choices, part->name);
}

/* The help of such an option names its choices, in capitals. */
static void add_choice_words(const struct option_spec *option, struct texts *choices)
{
    AUTO_TEXTS kinds = texts_split("FORMAT HOW KIND ORDER ROLE SCHEME STATE", " ");
    AUTO_TEXTS words = texts_split(option->help, " ,;:");

    if (!texts_have(&kinds, option->value))
        return;
    LIST_EACH(word, &words)
        if (!(*word)[strspn(*word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] && strcmp(*word, "FILE") != 0)
            texts_add(choices, *word);
}

static void add_values(const struct cli *cli, const struct option_spec *option,
                       struct texts *choices)
{
    if (strcmp(option->name, "programmer") == 0) {
        *choices =
            texts_split("serprog:dev= serprog:ip= ft2232_spi:type= ch341a_spi linux_spi:dev=", " ");
        return;
    }
    /* A page's TOKEN is none of the station's. */
    add_names(cli, option->name, text_equal(option->name, "page") ? NULL : option->value, choices);
    add_choice_words(option, choices);
}

static void add_arguments(const struct cli *cli, struct texts *choices)
{
    AUTO_TEXTS wanted = texts_split(cli->command->arguments, " []");
    AUTO_TEXTS name = texts_split(cli->command->name, " ");
    const char *placeholder =
        cli->arguments.count < wanted.count ? wanted.items[cli->arguments.count] : NULL;

    add_names(cli, text_equal(placeholder, "NAME") ? name.items[0] : NULL, placeholder, choices);
}

static void add_words(const struct cli *cli, const char *first, const char *word,
                      struct texts *choices)
{
    const struct option_spec *option;
    const struct command *command;

    if (*word == '-')
        for (size_t i = 0; (option = option_at(cli->command, i)); i++)
            *LIST_ADD(choices) = xprintf("--%s", option->name);
    else if (cli->command)
        add_arguments(cli, choices);
    else if (first)
        *choices = command_second_words(first);
    else
        for (size_t i = 0; (command = command_at(i)); i++)
            *LIST_ADD(choices) = xprintf("%.*s", (int)strcspn(command->name, " "), command->name);
}

/* The first `settled` characters of the word stay as they are. */
static void print_choices(const struct texts *choices, const char *word, size_t settled)
{
    LIST_EACH(choice, choices) {
        const struct texts earlier = {choices->items, (size_t)(choice - choices->items)};

        if (strncasecmp(*choice, word + settled, strlen(word + settled)) == 0 &&
            !texts_have(&earlier, *choice))
            printf("%.*s%s\n", (int)settled, word, *choice);
    }
}

static const struct option_spec *option_with_value(const struct cli *cli, const char *word)
{
    FG_AUTO_FREE char *name = xprintf("%.*s", (int)strcspn(word, "="), word);
    const struct option_spec *option =
        strncmp(name, "--", 2) == 0 ? option_find(cli->command, name + 2) : NULL;

    return option && option->value ? option : NULL;
}

enum exit_status complete_words(struct cli *cli, char **words)
{
    const struct option_spec *option = NULL;
    AUTO_TEXTS choices = {0};
    AUTO_BUFFER name = {0};
    const char *before = "";
    const char *word;
    size_t settled = 0;
    char **last = words;

    if (!*words)
        return EXIT_REFUSED;
    while (last[1])
        last++;
    word = FG_STEAL(*last);
    if (texts_have(&(struct texts){words, (size_t)(last - words)}, "--"))
        return EXIT_PASSED;
    /* An option at the end may still lack its value, and would be refused. */
    if (last > words && *last[-1] == '-' && last[-1][1] && !strchr(last[-1], '='))
        before = option_long_form(FG_STEAL(last[-1]));
    if (command_line_parse(cli, words, &name))
        return EXIT_REFUSED;
    if (strchr(word, '=') && (option = option_with_value(cli, word)))
        settled = strcspn(word, "=") + 1;
    else
        option = option_with_value(cli, before);
    if (option && option->may_repeat && strrchr(word, ','))
        settled = (size_t)(strrchr(word, ',') + 1 - word);
    if (option)
        add_values(cli, option, &choices);
    else
        add_words(cli, name.bytes, word, &choices);
    print_choices(&choices, word, settled);
    return EXIT_PASSED;
}
