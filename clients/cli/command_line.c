#include "command_line.h"

#include "base/text.h"
#include "commands.h"
#include "files.h"
#include "typos.h"

const char *option_long_form(const char *word)
{
    if (strcmp(word, "-h") == 0)
        return "--help";
    return strcmp(word, "-p") == 0 ? "--programmer" : word;
}

static bool has_empty_piece(const char *value)
{
    AUTO_TEXTS pieces = texts_split(value, ",");
    size_t commas = 0;

    for (; *value; value++)
        commas += *value == ',';
    return pieces.count <= commas;
}

/* Moves `*at` past a value that stands apart. */
static enum exit_status take_option(struct cli *cli, char ***at)
{
    const char *word = option_long_form(**at);
    size_t length = strcspn(word, "=");
    FG_AUTO_FREE char *typed = xprintf("%.*s", (int)length, word);
    const struct option_spec *option = word[1] == '-' ? option_find(cli->command, typed + 2) : NULL;
    const char *value = word[length] ? word + length + 1 : NULL;
    json_t *values;

    if (!option)
        return refuse_option(cli->command, typed);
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

static enum exit_status take_command_word(struct cli *cli, struct buffer *name, char **at)
{
    const bool is_first = !name->length;
    AUTO_TEXTS seconds = is_first ? command_second_words(*at) : (struct texts){0};

    buffer_printf(name, "%s%s", is_first ? "" : " ", *at);
    cli->command = command_find(name->bytes);
    if (cli->command || seconds.count)
        return EXIT_PASSED;
    return refuse_command(name->bytes, is_first ? at[1] : NULL);
}

enum exit_status command_line_parse(struct cli *cli, char **words, struct buffer *name)
{
    bool has_options_ended = false;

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
            if (take_command_word(cli, name, at))
                return EXIT_REFUSED;
        }
    }
    return EXIT_PASSED;
}

bool command_line_has(char **words, const char *flag)
{
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (strcmp(*words, flag) == 0)
            return true;
    return false;
}

const char *url_of_options(const struct cli *cli)
{
    return text_or(cli_setting(cli, "url", "FLASHGANG_URL"), DEFAULT_URL);
}

/* A token is no option's value, since other users can read a command line. */
enum exit_status login_of_options(const struct cli *cli, struct login *login, char **token)
{
    const char *file = cli_value(cli, "token-file");

    *token = file ? read_text_file(file) : xstrdup(getenv("FLASHGANG_TOKEN"));
    *login = (struct login){.ca_file = cli_setting(cli, "ca-file", "FLASHGANG_CA_FILE")};
    if (file && !*token)
        return EXIT_REFUSED;
    if (*token) {
        (*token)[strcspn(*token, "\r\n")] = '\0';
        login->token = fg_text_trim(*token);
    }
    if (text_equal(login->token, ""))
        login->token = NULL;
    return EXIT_PASSED;
}
