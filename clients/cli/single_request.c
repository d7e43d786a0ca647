#include "single_request.h"

#include "client.h"
#include "files.h"
#include "output.h"

enum exit_status print_answer(const struct cli *cli, json_t *answer)
{
    if (cli_flag(cli, "json")) {
        print_json(answer);
        return EXIT_PASSED;
    }
    if (cli->command->print)
        cli->command->print(answer);
    if (*text_at(answer, "nextPageToken"))
        say(stderr, "There are more: add --page %s", text_at(answer, "nextPageToken"));
    return EXIT_PASSED;
}

enum exit_status run_request_with(struct cli *cli, json_t *fields)
{
    const struct command *command = cli->command;
    const char *name = cli->arguments.count ? cli->arguments.items[0] : NULL;
    bool has_body = strcmp(command->verb, "POST") == 0;
    REQUEST(request, command->verb, command->subject, name, has_body ? NULL : fields,
            has_body ? fields : NULL);
    enum exit_status status;

    if (name && !strstr(command->subject, "%s"))
        json_object_set_new(fields, "name", json_of_text(name));
    status = client_send(cli->client, &request);
    return status ? status : print_answer(cli, request.answer);
}

enum exit_status run_request(struct cli *cli)
{
    json_auto_t *fields = cli_fields(cli, cli->command->options[0]);

    return run_request_with(cli, fields);
}

enum exit_status run_download(struct cli *cli)
{
    json_auto_t *query = cli_fields(cli, cli->command->options[0]);

    return download_file(cli, cli->command->subject, cli->arguments.items[0], query,
                         cli->arguments.items[1]);
}
