/* flashgangd */
#include "http/server.h"
#include "support/system.h"

#include <getopt.h>
#include <malloc.h>
#include <signal.h>

enum { EXIT_USAGE = 2 };

static const char usage[] =
    "Usage: flashgangd --config FILE | --demo | --check-config FILE\n"
    "\n"
    "Programs SPI NOR flash on a gang of sockets, for clients of its HTTP API.\n"
    "\n"
    "  --config FILE        serve the sockets that FILE describes\n"
    "  --demo               serve eight simulated sockets\n"
    "  --check-config FILE  check FILE, and exit\n"
    "  --listen HOST:PORT   override the configuration's address; port 0 takes a free one\n"
    "  --state-dir DIR      override its state folder\n"
    "  --version, --help\n";

struct options {
    int mode;
    const char *file;
    const char *listen;
    const char *state_dir;
};

static int fail(int status, const struct fg_error *error)
{
    fprintf(stderr, "flashgangd: %s\n", error->message);
    return status;
}

static int serve(const struct config *config)
{
    struct station *station = NULL;
    struct server *server;
    struct fg_error error;
    sigset_t signals;
    int signal_number;
    bool ok;

    /* Each arena would hold its own free memory, and there is a thread for every socket. */
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 2);
#endif
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    /* The port comes first, so that a daemon that cannot serve touches no chip. */
    ok = (server = server_open(config, &error)) && (station = station_open(config, &error)) &&
         server_start(server, station, &error);
    if (ok) {
        printf("flashgangd: listening on %s\n", server_url(server));
        fflush(stdout);
        sigwait(&signals, &signal_number);
        log_line(LOG_INFO, "stopping, once each chip has finished the operation in hand");
    }
    if (station)
        station_stop(station);
    server_close(server);
    if (station)
        station_close(station);
    return ok ? EXIT_SUCCESS : fail(EXIT_FAILURE, &error);
}

static bool load(const struct options *options, struct config *config, struct fg_error *error)
{
    if (options->file ? !config_load(options->file, config, error)
                      : !config_parse(config_demo, ".", config, error))
        return false;
    if (options->state_dir)
        text_replace(&config->state_dir, xstrdup(options->state_dir));
    return !options->listen || address_parse(options->listen, &config->listen, error);
}

static int run(const struct options *options)
{
    __attribute__((cleanup(config_free))) struct config config = {0};
    struct fg_error error;

    if (!load(options, &config, &error))
        return fail(EXIT_USAGE, &error);
    if (options->mode != 'k')
        return serve(&config);
    printf("%s is fine: %zu socket%s\n", options->file, config.sockets.count,
           config.sockets.count == 1 ? "" : "s");
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    static const struct option known[] = {
        {"config", required_argument, NULL, 'c'},
        {"demo", no_argument, NULL, 'd'},
        {"check-config", required_argument, NULL, 'k'},
        {"listen", required_argument, NULL, 'l'},
        {"state-dir", required_argument, NULL, 's'},
        {"version", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},
        {NULL},
    };
    struct options options = {0};
    bool is_bad = false;

    for (int option; (option = getopt_long(argc, argv, "c:h", known, NULL)) != -1;) {
        if (option == 'h' || option == 'v')
            return fputs(option == 'h' ? usage : "flashgangd " FLASHGANG_VERSION "\n", stdout) < 0;
        if (option == 'l') {
            options.listen = optarg;
        } else if (option == 's') {
            options.state_dir = optarg;
        } else {
            is_bad |= option == '?' || options.mode;
            options.mode = option;
            options.file = optarg;
        }
    }
    if (!is_bad && options.mode && optind == argc)
        return run(&options);
    fputs(usage, stderr);
    return EXIT_USAGE;
}
