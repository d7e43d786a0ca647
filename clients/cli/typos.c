#include "typos.h"

#include "base/nearest.h"
#include "commands.h"

/* What people know from other tools. */
static const char *const habits[][2] = {
    {"-w", "write"},        {"--write", "write"},      {"flash", "write"},   {"program", "write"},
    {"-r", "read"},         {"--read", "read"},        {"dump", "read"},     {"-v", "verify"},
    {"--verify", "verify"}, {"-E", "erase"},           {"--erase", "erase"}, {"compare", "diff"},
    {"probe", "identify"},  {"status", "sockets"},     {"history", "units"}, {"-c", "--part"},
    {"-V", "--version"},    {"version", "--version"},  {"--chip", "--part"}, {"-l", "--layout"},
    {"-i", "--region"},     {"--include", "--region"},
};

static void offer_habits(struct fg_nearest *nearest, const char *typed,
                         const struct command *command)
{
    for (size_t i = 0; i < FG_COUNT(habits); i++) {
        const char *ours = habits[i][1];

        if (strcmp(habits[i][0], typed) == 0 &&
            (*ours == '-' ? option_find(command, ours + 2) != NULL : !command))
            fg_nearest_offer(nearest, nearest->word, ours);
    }
}

/* `words` may also be a command's two words the other way round, or its second alone. */
static struct fg_nearest nearest_commands(const char *words)
{
    struct fg_nearest nearest = {words};
    const struct command *command;

    offer_habits(&nearest, words, NULL);
    for (size_t i = 0; (command = command_at(i)); i++) {
        AUTO_TEXTS name = texts_split(command->name, " ");
        const size_t stem = strlen(command->name) - 1;
        FG_AUTO_FREE char *other = NULL;

        if (name.count == 1) {
            fg_nearest_offer(&nearest, command->name, command->name);
            other = xprintf("%.*s list", (int)stem, command->name);
        } else if (strchr(words, ' ')) {
            fg_nearest_offer(&nearest, command->name, command->name);
            other = xprintf("%s %s", name.items[1], name.items[0]);
        } else {
            other = xprintf("%s-%s", name.items[0], name.items[1]);
            fg_nearest_offer(&nearest, name.items[0], name.items[0]);
            if (strcmp(words, name.items[1]) == 0)
                fg_nearest_offer(&nearest, words, command->name);
        }
        /* "lot list" for "lots", and "lot-start" or "start lot" for "lot start". */
        if (strpbrk(words, " -") && (name.count > 1 || command->name[stem] == 's'))
            fg_nearest_offer(&nearest, other, command->name);
    }
    return nearest;
}

enum exit_status refuse_command(const char *words, const char *next)
{
    FG_AUTO_FREE char *both = xprintf("%s %s", words, text_or(next, ""));
    FG_AUTO_FREE char *first = xprintf("%.*s", (int)strcspn(words, " "), words);
    struct fg_nearest nearest = next ? nearest_commands(both) : (struct fg_nearest){0};

    if (!nearest.count)
        nearest = nearest_commands(words);
    if (!strchr(words, ' '))
        *first = '\0';
    return cli_fail(EXIT_REFUSED, "unknown command \"%s\"%s; see `flashgang %s%s--help`", words,
                    fg_nearest_text(&nearest).text, first, *first ? " " : "");
}

static bool is_any_commands_option(const char *name)
{
    const struct command *command;

    for (size_t i = 0; (command = command_at(i)); i++)
        if (option_find(command, name))
            return true;
    return false;
}

enum exit_status refuse_option(const struct command *command, const char *typed)
{
    struct fg_nearest nearest = {typed + strspn(typed, "-")};
    const struct option_spec *option;

    offer_habits(&nearest, typed, command);
    if (!command && !nearest.count && typed[1] == '-' && is_any_commands_option(typed + 2))
        return cli_fail(EXIT_REFUSED, "%s belongs to a command, and must come after it", typed);
    for (size_t i = 0; (option = option_at(command, i)); i++) {
        FG_AUTO_FREE char *label = xprintf("--%s", option->name);

        fg_nearest_offer(&nearest, option->name, label);
    }
    return cli_fail(EXIT_REFUSED, "unknown option %s%s; see `flashgang %s%s--help`", typed,
                    fg_nearest_text(&nearest).text, command ? command->name : "",
                    command ? " " : "");
}

enum exit_status refuse_unfinished(const char *first)
{
    AUTO_TEXTS seconds = command_second_words(text_or(first, ""));
    FG_AUTO_FREE char *words = texts_join(&seconds, ", ");

    return first ? cli_fail(EXIT_REFUSED, "%s needs a second word: %s", first, words)
                 : cli_fail(EXIT_REFUSED, "a command is needed; see `flashgang --help`");
}

enum exit_status refuse_arguments(const struct cli *cli)
{
    const struct command *command = cli->command;
    FG_AUTO_FREE char *both =
        xprintf("%s %s", command->name, cli->arguments.count ? cli->arguments.items[0] : "");
    /* "lots start" for "lot start". */
    const struct fg_nearest nearest = cli->arguments.count && !strchr(command->name, ' ')
                                          ? nearest_commands(both)
                                          : (struct fg_nearest){0};

    return cli_fail(EXIT_REFUSED, "usage: flashgang %s%s%s%s", command->name,
                    *command->arguments ? " " : "", command->arguments,
                    fg_nearest_text(&nearest).text);
}
