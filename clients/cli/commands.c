#include "commands.h"

const struct option_spec global_options[] = {
    {"url", "URL", "the station; else FLASHGANG_URL, or " DEFAULT_URL},
    {"programmer", "TEXT", "or -p: this programmer and no station, as in serprog:dev=/dev/ttyACM0"},
    {"voltage", "VOLTS", "with -p: what the programmer supplies; 3.3 by default"},
    {"clock", "HZ", "with -p: the highest clock, such as 2MHz"},
    {"parts-file", "FILE", "with -p: descriptions of parts that are not built in"},
    {"token-file", "FILE", "holds the token; else FLASHGANG_TOKEN is the token"},
    {"ca-file", "FILE", "the certificates to trust for https; else FLASHGANG_CA_FILE"},
    {"json", NULL, "print the answer, or the refusal, as JSON"},
    {"help", NULL, "show the help"},
    {"version", NULL, "show the version"},
    {NULL},
};

const struct command_group command_groups[] = {
    {"On chips", chip_commands},
    {"On boards", board_commands},
    {"On the line", lot_commands},
    {"On the station", station_commands},
    {"On a shared station", access_commands},
    {"In a fleet", fleet_commands},
    {"Around trouble", recovery_commands},
    {NULL},
};

const struct command *command_at(size_t index)
{
    for (const struct command_group *group = command_groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++)
            if (!index--)
                return command;
    return NULL;
}

const struct option_spec *option_at(const struct command *command, size_t index)
{
    const size_t own = command ? FG_COUNT(command->options) : 0;

    for (size_t i = 0; i <= own; i++)
        for (const struct option_spec *option = i < own ? command->options[i] : global_options;
             option && option->name; option++)
            if (!index--)
                return option;
    return NULL;
}

const struct command *command_find(const char *name)
{
    const struct command *command;

    for (size_t i = 0; (command = command_at(i)); i++)
        if (strcmp(command->name, name) == 0)
            break;
    return command;
}

const struct option_spec *option_find(const struct command *command, const char *name)
{
    const struct option_spec *option;

    for (size_t i = 0; (option = option_at(command, i)); i++)
        if (strcmp(option->name, name) == 0)
            break;
    return option;
}

struct texts command_second_words(const char *first)
{
    const size_t length = strlen(first);
    const struct command *command;
    struct texts words = {0};

    for (size_t i = 0; (command = command_at(i)); i++)
        if (strncmp(command->name, first, length) == 0 && command->name[length] == ' ')
            texts_add(&words, command->name + length + 1);
    return words;
}
