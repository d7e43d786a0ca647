/* The commands for a socket whose chip is soldered to a board. */
#include "client.h"
#include "output.h"
#include "single_request.h"

static void print_board(json_t *socket)
{
    const json_t *board = json_object_get(socket, "board");

    say(stdout, "The board in %s is %s%s%s.", text_at(socket, "name"), text_at(board, "state"),
        *text_at(board, "held") ? ", and held: " : "", text_at(board, "held"));
}

static enum exit_status run_board(struct cli *cli)
{
    const char *lease = cli_setting(cli, "lease", "FLASHGANG_LEASE");
    json_auto_t *fields = json_pack("{ss}", "action", strchr(cli->command->name, ' ') + 1);

    if (lease)
        json_object_set_new(fields, "lease", json_of_text(lease));
    return run_request_with(cli, fields);
}

struct following {
    const struct cli *cli;
    struct buffer line;
};

/* The station's word is not enough to let its text reach a terminal. */
static void print_piece(const struct cli *cli, const json_t *piece)
{
    if (cli_flag(cli, "json"))
        print_json(piece);
    else if (*text_at(piece, "problem"))
        say(stderr, "flashgang: %s", text_at(piece, "problem"));
    for (const char *at = text_at(piece, "text"); *at && !cli_flag(cli, "json"); at++)
        putchar((unsigned char)*at < ' ' && *at != '\n' && *at != '\t' ? '?' : *at);
}

static bool on_bytes(void *context, const char *bytes, size_t length)
{
    struct following *following = context;
    struct buffer *line = &following->line;

    for (const char *end; (end = memchr(bytes, '\n', length)); bytes = end + 1) {
        json_auto_t *piece = NULL;

        buffer_add(line, bytes, (size_t)(end - bytes));
        length -= (size_t)(end + 1 - bytes);
        if (strncmp(line->bytes, "data:", 5) == 0 && (piece = json_loads(line->bytes + 5, 0, NULL)))
            print_piece(following->cli, piece);
        line->length = 0;
    }
    buffer_add(line, bytes, length);
    return fflush(stdout) == 0;
}

static enum exit_status run_console(struct cli *cli)
{
    struct following following = {cli};
    REQUEST(stream, "GET", "/v1/sockets/%s/console", cli->arguments.items[0], .receive = on_bytes,
            .context = &following);
    const enum exit_status status = client_send(cli->client, &stream);

    buffer_free(&following.line);
    return status ? status : cli_fail(EXIT_NO_DAEMON, "the station has ended the console");
}

static const struct option_spec board_options[] = {
    {"lease", "ID", "the socket's lease; else FLASHGANG_LEASE"},
    {NULL},
};

#define BOARD_COMMAND(action, summary)                                                             \
    {                                                                                              \
        "board " action, "SOCKET", summary, run_board, {board_options}, NULL,                      \
            "/v1/sockets/%s/board", "POST", print_board                                            \
    }

/* clang-format off */
const struct command board_commands[] = {
    BOARD_COMMAND("reset", "Start a board anew"),
    BOARD_COMMAND("on", "Power a board, and let it run"),
    BOARD_COMMAND("off", "Take a board's power away"),
    BOARD_COMMAND("hold", "Keep a board in reset"),
    BOARD_COMMAND("release", "Let a board run, even after a write that failed"),
    {"console", "SOCKET", "Follow what a board prints, until Ctrl-C", run_console},
    {NULL},
};
/* clang-format on */
