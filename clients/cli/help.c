#include "help.h"

#include "commands.h"
#include "output.h"

static void print_options(const struct option_spec *options)
{
    for (const struct option_spec *option = options; option && option->name; option++) {
        FG_AUTO_FREE char *left = xprintf("--%s %s", option->name, text_or(option->value, ""));

        printf("  %-25s %s\n", left, option->help);
    }
}

static void print_command(const struct command *command)
{
    FG_AUTO_FREE char *left = xprintf("%s %s", command->name, command->arguments);

    printf("  %-25s %s\n", left, command->summary);
}

void print_commands(const char *first_word)
{
    for (const struct command_group *group = command_groups; group->title; group++) {
        if (!first_word)
            printf("\n%s:\n", group->title);
        for (const struct command *command = group->commands; command->name; command++) {
            FG_AUTO_FREE char *left = xprintf("%s %s", command->name, command->arguments);

            if (!first_word || strncmp(left, first_word, strlen(first_word)) == 0)
                print_command(command);
        }
    }
}

enum exit_status print_help(const struct command *command)
{
    if (command) {
        printf("Usage: flashgang %s %s%s[OPTIONS]\n\n%s.\n%s%s\nOptions:\n", command->name,
               command->arguments, *command->arguments ? " " : "", command->summary,
               command->details ? "\n" : "", text_or(command->details, ""));
        for (size_t i = 0; i < FG_COUNT(command->options); i++)
            print_options(command->options[i]);
        print_options(global_options);
        return EXIT_PASSED;
    }
    printf("Usage: flashgang [--url URL | -p PROGRAMMER] [--json] COMMAND [ARGUMENTS]\n\n"
           "Programs SPI NOR flash on a Flashgang station, or on one programmer, as in:\n"
           "  flashgang write firmware.bin --all\n"
           "  flashgang -p ch341a_spi write firmware.bin\n");
    print_commands(NULL);
    printf("\nOptions:\n");
    print_options(global_options);
    printf("\n`flashgang COMMAND --help` shows a command's own options.\n"
           "Exit status: 0 every unit passed, 1 a unit failed, 2 bad usage or a refused request,\n"
           "3 no daemon.\n");
    return EXIT_PASSED;
}

enum exit_status print_desk_help(void)
{
    static const char *const options[] = {"voltage", "clock", "parts-file", "json"};

    printf("Usage: flashgang -p PROGRAMMER COMMAND [ARGUMENTS]\n\nOn its chip:\n");
    for (const struct command *command = chip_commands; command->name; command++)
        print_command(command);
    printf("\nOptions:\n");
    for (size_t i = 0; i < FG_COUNT(options); i++)
        print_options((const struct option_spec[]){*option_find(NULL, options[i]), {NULL}});
    printf("\n`flashgang COMMAND --help` shows a command's own options. The commands for parts, "
           "units,\n"
           "kept bytes, images, pools, serials and recipes take -p too: `flashgang --help` lists "
           "them.\n");
    return EXIT_PASSED;
}

static json_t *describe_options(const struct option_spec *options)
{
    json_t *list = json_array();

    for (const struct option_spec *option = options; option && option->name; option++)
        json_array_append_new(list, json_pack("{ssssss}", "name", option->name, "value",
                                              text_or(option->value, ""), "help", option->help));
    return list;
}

static json_t *describe_command(const struct command *command, const char *group)
{
    json_t *tables = json_array();

    for (size_t i = 0; i < FG_COUNT(command->options); i++)
        if (command->options[i])
            json_array_append_new(tables, describe_options(command->options[i]));
    return json_pack("{ssssssssssso}", "group", group, "name", command->name, "arguments",
                     command->arguments, "summary", command->summary, "details",
                     text_or(command->details, ""), "options", tables);
}

enum exit_status print_command_tables(void)
{
    json_t *commands = json_array();
    json_auto_t *all =
        json_pack("{soso}", "options", describe_options(global_options), "commands", commands);

    for (const struct command_group *group = command_groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++)
            json_array_append_new(commands, describe_command(command, group->title));
    print_json(all);
    return EXIT_PASSED;
}
