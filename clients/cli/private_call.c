#include "private_call.h"

#include "base/text.h"
#include "job.h"
#include "private_daemon.h"
#include "socket_name.h"

#include <fcntl.h>
#include <signal.h>

/* The options that become keys: of the configuration. */
static const struct {
    const char *option;
    const char *key;
    bool is_daemons;
} settings[] = {{"programmer", "programmer"},
                {"voltage", "voltage"},
                {"clock", "clock_hz"},
                {"parts-file", "parts_file", true}};

/* What would outlive the call, or needs more of a station than one socket. A word, or two. */
static const char *const standing_commands[] = {"lot start", "lot resume", "lease",  "leases",
                                                "token",     "tokens",     "fleet",  "locate",
                                                "sim",       "board",      "console"};
static const char *const standing_options[] = {"url", "no-wait", "fleet", "lease"};

bool private_call_is_wanted(const struct cli *cli)
{
    for (size_t i = 0; i < FG_COUNT(settings); i++)
        if (cli_flag(cli, settings[i].option))
            return true;
    return false;
}

static bool needs_station(const char *name)
{
    for (size_t i = 0; i < FG_COUNT(standing_commands); i++) {
        const size_t length = strlen(standing_commands[i]);

        if (strncmp(name, standing_commands[i], length) == 0 && strchr(" ", name[length]))
            return true;
    }
    return false;
}

static enum exit_status check_usage(const struct cli *cli)
{
    if (!cli_flag(cli, "programmer"))
        return cli_fail(EXIT_REFUSED, "--voltage, --clock and --parts-file go with --programmer: a "
                                      "station has them in its configuration");
    if (needs_station(cli->command->name))
        return cli_fail(EXIT_REFUSED,
                        "%s needs a station that keeps running, and so cannot take "
                        "--programmer: `flashgangd --detect` prints a configuration for one",
                        cli->command->name);
    for (size_t i = 0; i < FG_COUNT(standing_options); i++)
        if (cli_flag(cli, standing_options[i]))
            return cli_fail(EXIT_REFUSED,
                            "--%s is for a station that keeps running, and cannot go with "
                            "--programmer",
                            standing_options[i]);
    return EXIT_PASSED;
}

/* In a configuration a line end would start another key, and ; or # after a space a comment. */
static bool is_one_value(const char *text)
{
    return fg_text_is_plain(text) && !strstr(text, " ;") && !strstr(text, " #");
}

/* The daemon has the client's working folder, so a relative path means the same to both. */
static enum exit_status make_config(const struct cli *cli, struct buffer *config)
{
    AUTO_BUFFER keys = {0};
    FG_AUTO_FREE char *name = NULL;
    struct fg_programmer programmer;
    struct fg_error error;

    for (size_t i = 0; i < FG_COUNT(settings); i++) {
        const char *value = cli_value(cli, settings[i].option);

        if (value && !is_one_value(value))
            return cli_fail(EXIT_REFUSED,
                            "--%s must be one line of UTF-8, with no ; or # after a space",
                            settings[i].option);
        if (value && settings[i].is_daemons)
            buffer_printf(config, "[daemon]\n");
        if (value)
            buffer_printf(settings[i].is_daemons ? config : &keys, "%s=\"%s\"\n", settings[i].key,
                          value);
    }
    if (!fg_programmer_parse(cli_value(cli, "programmer"), &programmer, &error))
        return cli_fail(EXIT_REFUSED, "--programmer: %s", error.message);
    name = socket_name_of(&programmer);
    buffer_printf(config, "[socket %s]\n%s", name, keys.bytes);
    return EXIT_PASSED;
}

/* Whatever started the client may have closed a stream, ignored children, or held a lease. */
static void settle_inheritance(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", O_RDONLY);
    signal(SIGCHLD, SIG_DFL);
    unsetenv("FLASHGANG_LEASE");
}

enum exit_status private_call_run(struct cli *cli, struct login login)
{
    AUTO_BUFFER config = {0};
    struct state_folder folder;
    struct private_daemon daemon = {0};
    int64_t deadline_ms;
    enum exit_status status;

    settle_inheritance();
    if (check_usage(cli) || job_deadline(cli, &deadline_ms) || make_config(cli, &config))
        return EXIT_REFUSED;
    status = state_folder_take(&folder, deadline_ms);
    if (!status)
        status = private_daemon_start(&daemon, &folder, config.bytes);
    if (!status) {
        cli->client = client_open_private(daemon.socket_path, login);
        status = cli->command->run(cli);
        client_close(FG_STEAL(cli->client));
    }
    private_daemon_stop(&daemon, &folder);
    state_folder_close(&folder);
    return status;
}
