#include "serve.h"

#include "common/log.h"
#include "fleet/fleet.h"
#include "grpc/port.h"
#include "http/server.h"
#include "library/library.h"
#include "notify.h"
#include "serprog/ports.h"

#include <malloc.h>
#include <signal.h>
#include <sys/resource.h>

#define WANTED_DESCRIPTORS 4096

void serve_prepare(void)
{
    struct rlimit files;

    /* The usual 1024 would run out before the limits on connections and sockets. */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < WANTED_DESCRIPTORS) {
        files.rlim_cur = FG_MIN(files.rlim_max, WANTED_DESCRIPTORS);
        setrlimit(RLIMIT_NOFILE, &files);
    }
    /* Each arena would hold its own free memory, and there is a thread for every socket. */
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 2);
#endif
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

/*
 * BUSY goes last, since a handler then reads the result and moves the chip. A chip that a kill has
 * left selected would answer its neighbours' commands for as long as its socket is offline.
 */
void serve_quiet_outputs(const struct config *config)
{
    static const enum line outputs[] = {LINE_PASS,  LINE_FAIL, LINE_ENABLE,
                                        LINE_POWER, LINE_CS,   LINE_BUSY};
    struct fg_error ignored;

    LIST_EACH(socket, &config->sockets)
        for (size_t i = 0; i < FG_COUNT(outputs); i++)
            if (fg_gpio_is_given(&socket->lines[outputs[i]]) &&
                (outputs[i] != LINE_ENABLE || board_can_stop(socket)))
                fg_gpio_close(fg_gpio_open(&socket->lines[outputs[i]], false, &ignored));
}

/* Every worker and every request needs these two, so a daemon that hangs does not get past them. */
static void pass_the_store(struct store *store)
{
    for (int is_writing = 0; is_writing <= 1; is_writing++) {
        struct db *db = db_begin(store, is_writing);

        db_release(&db);
    }
}

static void attend(struct server *server, struct station *station, const sigset_t *signals)
{
    notify_systemd("READY=1");
    while (sigtimedwait(signals, NULL, &(struct timespec){1}) < 0) {
        server_tend(server);
        library_tend(station->supplies.library);
        pass_the_store(station->store);
        notify_systemd("WATCHDOG=1");
    }
    notify_systemd("STOPPING=1");
}

static bool run_station(const struct config *config, struct store *store, struct server *server,
                        struct grpc_port *grpc, const sigset_t *signals, struct fg_error *error)
{
    struct station *station;
    struct fleet *fleet = NULL;
    struct ports *ports = NULL;
    bool ok;

    fleet_prepare(config);
    station = station_open(config, store);
    station->grpc_address = grpc ? grpc_port_address(grpc) : NULL;
    ok = fleet_open(station, &fleet, error) && station_start(station, error) &&
         fleet_start(fleet, error) && (ports = ports_open(station, error)) &&
         server_start(server, station, fleet, error) &&
         (!grpc || grpc_port_start(grpc, station, fleet, error));
    if (ok) {
        printf("flashgangd: listening on %s\n", server_url(server));
        if (grpc)
            printf("flashgangd: gRPC on %s\n", station->grpc_address);
        fflush(stdout);
        attend(server, station, signals);
        log_line(LOG_INFO, "stopping, once each chip has finished the operation in hand");
    }
    station_stop(station);
    ports_close(ports);
    server_stop(server);
    if (grpc)
        grpc_port_stop(grpc);
    fleet_stop(fleet);
    station_close(station);
    fleet_close(fleet);
    return ok;
}

bool serve(const struct config *config, struct store *store, struct fg_error *error)
{
    struct gate *gate = gate_open(config, store, error);
    struct grpc_port *grpc = NULL;
    struct server *server = NULL;
    sigset_t signals;
    bool ok;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    /* The ports come first, so that a daemon that cannot serve touches no chip. */
    ok = gate && (server = server_open(config, gate, error)) &&
         (!config->grpc_listen.length || (grpc = grpc_port_open(config, gate, error))) &&
         run_station(config, store, server, grpc, &signals, error);
    grpc_port_close(grpc);
    server_close(server);
    gate_close(gate);
    return ok;
}
