/* flashgang: finds the command, reads its options, and prints the help. */
#include "base/text.h"
#include "client.h"
#include "empty_values.h"
#include "files.h"
#include "private_call.h"

#include <signal.h>

#define DEFAULT_URL "http://127.0.0.1:8420"

static const struct option_spec global_options[] = {
    {"url", "URL", "the station; else FLASHGANG_URL, or " DEFAULT_URL},
    {"programmer", "TEXT", "or -p: this programmer and no station, as in serprog:dev=/dev/ttyACM0"},
    {"voltage", "VOLTS", "with -p: what the programmer supplies; 3.3 by default"},
    {"clock", "HZ", "with -p: the highest clock, such as 2MHz; 10MHz by default"},
    {"token-file", "FILE", "holds the token; else FLASHGANG_TOKEN is the token"},
    {"ca-file", "FILE", "the certificates to trust for https; else FLASHGANG_CA_FILE"},
    {"json", NULL, "print the station's answer as JSON"},
    {"help", NULL, "show the help"},
    {"version", NULL, "show the version"},
    {NULL},
};

static const struct {
    const char *title;
    const struct command *commands;
} groups[] = {
    {"On chips", chip_commands},
    {"On boards", board_commands},
    {"On the line", lot_commands},
    {"On the station", station_commands},
    {"On a shared station", access_commands},
    {"In a fleet", fleet_commands},
    {"Around trouble", recovery_commands},
};

static void print_options(const struct option_spec *options)
{
    for (const struct option_spec *option = options; option && option->name; option++) {
        FG_AUTO_FREE char *left = xprintf("--%s %s", option->name, text_or(option->value, ""));

        printf("  %-25s %s\n", left, option->help);
    }
}

static void print_commands(const char *first_word)
{
    for (size_t i = 0; i < FG_COUNT(groups); i++) {
        if (!first_word)
            printf("\n%s:\n", groups[i].title);
        for (const struct command *command = groups[i].commands; command->name; command++) {
            FG_AUTO_FREE char *left = xprintf("%s %s", command->name, command->arguments);

            if (!first_word || strncmp(left, first_word, strlen(first_word)) == 0)
                printf("  %-25s %s\n", left, command->summary);
        }
    }
}

static enum exit_status print_help(const struct command *command)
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

/* `is_start` tells whether the words are the first of a longer name. */
static const struct command *find_command(const char *words, bool *is_start)
{
    *is_start = false;
    for (size_t i = 0; i < FG_COUNT(groups); i++) {
        for (const struct command *command = groups[i].commands; command->name; command++) {
            if (strcmp(command->name, words) == 0)
                return command;
            *is_start |= strncmp(command->name, words, strlen(words)) == 0 &&
                         command->name[strlen(words)] == ' ';
        }
    }
    return NULL;
}

static const struct option_spec *find_option(const struct command *command, const char *name,
                                             size_t length)
{
    for (size_t i = 0; i <= (command ? FG_COUNT(command->options) : 0); i++)
        for (const struct option_spec *option = i ? command->options[i - 1] : global_options;
             option && option->name; option++)
            if (strlen(option->name) == length && strncmp(option->name, name, length) == 0)
                return option;
    return NULL;
}

static const char *long_form(const char *word)
{
    if (strcmp(word, "-h") == 0)
        return "--help";
    return strcmp(word, "-p") == 0 ? "--programmer" : word;
}

/* Moves `*at` past a value that stands apart. */
static enum exit_status take_option(struct cli *cli, char ***at)
{
    const char *word = long_form(**at);
    size_t length = strcspn(word, "=");
    const struct option_spec *option =
        word[1] == '-' ? find_option(cli->command, word + 2, length - 2) : NULL;
    const char *value = word[length] ? word + length + 1 : NULL;
    json_t *values;

    if (!option)
        return cli_fail(EXIT_REFUSED, "unknown option %.*s; see `flashgang %s%s--help`",
                        (int)length, word, cli->command ? cli->command->name : "",
                        cli->command ? " " : "");
    if (!option->value) {
        json_object_set_new(cli->options, option->name, json_true());
        return value ? cli_fail(EXIT_REFUSED, "--%s takes no value", option->name) : EXIT_PASSED;
    }
    if (!value && (*at)[1] && strncmp((*at)[1], "--", 2) != 0)
        value = *++*at;
    /* An unset shell variable must not turn into a default. */
    if (!value || !*value)
        return cli_fail(EXIT_REFUSED, "--%s needs a value: %s", option->name, option->value);
    if (option->may_repeat && !option->keeps_commas && has_empty_piece(value))
        return cli_fail(EXIT_REFUSED, "--%s has an empty item in \"%s\"", option->name, value);
    values = json_object_get(cli->options, option->name);
    if (values && !option->may_repeat)
        return cli_fail(EXIT_REFUSED, "--%s is given twice", option->name);
    if (!values)
        json_object_set_new(cli->options, option->name, values = json_array());
    json_array_append_new(values, json_string_nocheck(value));
    return EXIT_PASSED;
}

static enum exit_status parse(struct cli *cli, char **words, struct buffer *name)
{
    bool has_options_ended = false;
    bool is_start;

    for (char **at = words; *at; at++) {
        if (!has_options_ended && strcmp(*at, "--") == 0) {
            has_options_ended = true;
        } else if (!has_options_ended && (*at)[0] == '-' && (*at)[1]) {
            if (take_option(cli, &at))
                return EXIT_REFUSED;
        } else if (cli->command) {
            texts_add(&cli->arguments, *at);
        } else if (!name->length && strcmp(*at, "help") == 0) {
            json_object_set_new(cli->options, "help", json_true());
        } else {
            buffer_printf(name, "%s%s", name->length ? " " : "", *at);
            cli->command = find_command(name->bytes, &is_start);
            if (!cli->command && !is_start)
                return cli_fail(EXIT_REFUSED, "unknown command \"%s\"; see `flashgang --help`",
                                name->bytes);
        }
    }
    return EXIT_PASSED;
}

static bool has_right_arguments(const struct cli *cli)
{
    AUTO_TEXTS wanted = texts_split(cli->command->arguments, " ");
    size_t least = 0;

    LIST_EACH(argument, &wanted)
        least += **argument != '[';
    return cli->arguments.count >= least &&
           (cli->arguments.count <= wanted.count || strstr(cli->command->arguments, "..."));
}

/* The arguments of a command that the client starts are that command's own business. */
static bool has_empty_argument(const struct cli *cli)
{
    const bool is_passed_on = text_equal(cli->command->arguments, "COMMAND...");

    return texts_have(
        &(struct texts){cli->arguments.items, is_passed_on ? 1 : cli->arguments.count}, "");
}

/* A token is no option's value, since other users can read a command line. */
static enum exit_status connect_and_run(struct cli *cli)
{
    const char *file = cli_value(cli, "token-file");
    FG_AUTO_FREE char *token = file ? read_text_file(file) : xstrdup(getenv("FLASHGANG_TOKEN"));
    struct login login = {.ca_file = cli_setting(cli, "ca-file", "FLASHGANG_CA_FILE")};

    if (file && !token)
        return EXIT_REFUSED;
    if (token) {
        token[strcspn(token, "\r\n")] = '\0';
        login.token = fg_text_trim(token);
    }
    if (text_equal(login.token, ""))
        login.token = NULL;
    if (private_call_is_wanted(cli))
        return private_call_run(cli, login);
    cli->client =
        client_open(text_or(cli_setting(cli, "url", "FLASHGANG_URL"), DEFAULT_URL), login);
    return cli->command->run(cli);
}

static enum exit_status dispatch(struct cli *cli, char **words)
{
    AUTO_BUFFER name = {0};

    if (parse(cli, words, &name))
        return EXIT_REFUSED;
    if (cli_flag(cli, "version"))
        return puts("flashgang " FLASHGANG_VERSION) < 0;
    if (!cli->command && name.length) {
        buffer_add(&name, " ", 1);
        print_commands(name.bytes);
        return cli_flag(cli, "help") ? EXIT_PASSED
                                     : cli_fail(EXIT_REFUSED, "%sneeds a second word", name.bytes);
    }
    if (cli_flag(cli, "help"))
        return print_help(cli->command);
    if (!cli->command)
        return print_help(NULL), EXIT_REFUSED;
    if (!has_right_arguments(cli))
        return cli_fail(EXIT_REFUSED, "usage: flashgang %s %s", cli->command->name,
                        cli->command->arguments);
    if (has_empty_argument(cli))
        return cli_fail(EXIT_REFUSED, "an argument is empty; usage: flashgang %s %s",
                        cli->command->name, cli->command->arguments);
    return connect_and_run(cli);
}

int main(FG_UNUSED int argc, char **argv)
{
    struct cli cli = {.options = json_object()};
    enum exit_status status;

    signal(SIGPIPE, SIG_IGN);
    status = dispatch(&cli, argv + 1);
    client_close(cli.client);
    json_decref(cli.options);
    texts_free(&cli.arguments);
    return (int)status;
}
