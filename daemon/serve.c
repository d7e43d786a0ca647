#include "serve.h"

#include "http/server.h"
#include "serprog/ports.h"

#include <malloc.h>
#include <signal.h>

void serve_prepare(void)
{
    /* Each arena would hold its own free memory, and there is a thread for every socket. */
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 2);
#endif
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool serve(const struct config *config, struct store *store, struct fg_error *error)
{
    struct station *station = NULL;
    struct ports *ports = NULL;
    struct server *server;
    sigset_t signals;
    int signal_number;
    bool ok;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    /* The port comes first, so that a daemon that cannot serve touches no chip. */
    ok = (server = server_open(config, store, error)) &&
         (station = station_open(config, store, error)) && (ports = ports_open(station, error)) &&
         server_start(server, station, error);
    if (ok) {
        printf("flashgangd: listening on %s\n", server_url(server));
        fflush(stdout);
        sigwait(&signals, &signal_number);
        log_line(LOG_INFO, "stopping, once each chip has finished the operation in hand");
    }
    if (station)
        station_stop(station);
    ports_close(ports);
    server_close(server);
    if (station)
        station_close(station);
    return ok;
}
