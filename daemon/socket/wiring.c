#include "socket/wiring.h"

#include "bus/spidev.h"
#include "common/threads.h"
#include "sim/sim_bus.h"
#include "socket/conductor.h"
#include "socket/simulated_chip.h"

/* All the sockets that one SPI controller clocks, or one simulated wire. */
struct controller {
    char *key;
    struct conductor *conductor; /* if a socket has a GPIO chip select */
    struct fg_wire wire;
    struct fg_sim_selection selection;
    _Atomic unsigned chips_in_work;
};

struct node {
    const char *path;
    struct fg_spidev_node *spidev;
    unsigned users;
};

struct buses {
    const struct config *config;
    struct store *store;
    struct inputs *inputs;
    pthread_mutex_t mutex;
    size_t controller_count;
    struct controller controllers[MAX_SOCKETS];
    struct node nodes[MAX_SOCKETS];
};

struct buses *buses_open(const struct config *config, struct store *store)
{
    struct buses *buses = NEW(buses);

    buses->config = config;
    buses->store = store;
    buses->inputs = inputs_open();
    pthread_mutex_init(&buses->mutex, NULL);
    return buses;
}

void buses_close(struct buses *buses)
{
    if (!buses)
        return;
    inputs_close(buses->inputs);
    for (size_t i = 0; i < buses->controller_count; i++) {
        conductor_close(buses->controllers[i].conductor);
        free(buses->controllers[i].key);
    }
    free(buses);
}

/* Nodes named spidevB.C with the same B are on one controller, whatever links lead to them. */
static char *controller_key(const struct socket_config *socket)
{
    char *path;
    char *name;

    if (!socket->spidev)
        return socket->simulate_bus ? xprintf("bus %s", socket->simulate_bus)
                                    : xprintf("socket %s", socket->name);
    path = realpath(socket->spidev, NULL);
    if (!path)
        path = xstrdup(socket->spidev);
    name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    if (strncmp(name, "spidev", 6) == 0)
        name[strcspn(name, ".")] = '\0';
    return path;
}

static struct controller *find_controller(struct buses *buses, const struct socket_config *socket)
{
    FG_AUTO_FREE char *key = controller_key(socket);
    struct controller *controller = buses->controllers;

    for (; controller < buses->controllers + buses->controller_count; controller++)
        if (strcmp(controller->key, key) == 0)
            return controller;
    /* Only a link that keeps moving could fill the table. Sharing a controller is always safe. */
    if (buses->controller_count == FG_COUNT(buses->controllers))
        return buses->controllers;
    buses->controller_count++;
    controller->key = FG_STEAL(key);
    return controller;
}

static void enter(void *mutex)
{
    pthread_mutex_lock(mutex);
}

static void leave(void *mutex)
{
    pthread_mutex_unlock(mutex);
}

static bool has_gpio_select(const struct buses *buses, const struct controller *controller)
{
    LIST_EACH(other, &buses->config->sockets) {
        FG_AUTO_FREE char *key = other->has_line[LINE_CS] ? controller_key(other) : NULL;

        if (text_equal(key, controller->key))
            return true;
    }
    return false;
}

/* With the mutex held. The simulated sockets of a wire count as one node. */
static void join_controller(struct wiring *wiring)
{
    struct controller *controller = find_controller(wiring->buses, wiring->config);
    const void *node = wiring->node ? (void *)wiring->node : controller;

    wiring->controller = controller;
    wiring->bus->chips_in_work = &controller->chips_in_work;
    if (!controller->conductor && has_gpio_select(wiring->buses, controller))
        controller->conductor = conductor_open(&controller->chips_in_work);
    if (controller->conductor && !wiring->bus->is_remote)
        wiring->bus = conductor_seat(controller->conductor, wiring->bus,
                                     wiring->config->broadcasts ? node : NULL);
}

static struct node *open_node(struct buses *buses, const char *path, struct fg_error *error)
{
    struct node *node = buses->nodes;
    unsigned lanes = 1;

    while (node->path && strcmp(node->path, path) != 0)
        node++;
    node->path = path;
    LIST_EACH(socket, &buses->config->sockets)
        if (text_equal(socket->spidev, path))
            lanes = FG_MAX(lanes, socket->lanes);
    if (!node->spidev)
        node->spidev = fg_spidev_node_open(path, lanes, error);
    node->users += node->spidev != NULL;
    return node->spidev ? node : NULL;
}

static void close_node(struct wiring *wiring)
{
    if (wiring->node && --wiring->node->users == 0)
        fg_spidev_node_close(FG_STEAL(wiring->node->spidev));
    wiring->node = NULL;
}

static bool open_spidev(struct buses *buses, const struct socket_config *socket,
                        struct wiring *wiring, struct fg_error *error)
{
    struct fg_spidev_config config = {socket->clock_hz, socket->supply_mv, socket->lanes,
                                      socket->lines[LINE_CS]};
    LOCKED(&buses->mutex);

    wiring->node = open_node(buses, socket->spidev, error);
    if (!wiring->node)
        return false;
    memcpy(config.lines, socket->lines, sizeof(config.lines));
    wiring->bus = fg_spidev_open(wiring->node->spidev, &config, error);
    if (!wiring->bus)
        close_node(wiring);
    return wiring->bus;
}

/* This can take seconds, so it holds no lock that another socket needs. */
static bool open_programmer(FG_UNUSED struct buses *buses, const struct socket_config *socket,
                            struct wiring *wiring, struct fg_error *error)
{
    struct fg_programmer_config config = {socket->clock_hz, socket->is_clock_given,
                                          socket->supply_mv};

    memcpy(config.lines, socket->lines, sizeof(config.lines));
    wiring->bus = fg_programmer_open(&socket->programmer, &config, error);
    return wiring->bus;
}

static bool open_simulated(struct buses *buses, const struct socket_config *socket,
                           struct wiring *wiring, struct fg_error *error)
{
    LOCKED(&buses->mutex);
    struct controller *controller = find_controller(buses, socket);
    struct fg_sim_bus_config config = {
        .sim = simulated_chip_open(buses->store, socket, error),
        .wire = &controller->wire,
        .selection = socket->has_line[LINE_CS] ? &controller->selection : NULL,
        .clock = fg_real_clock(),
        .guard = {enter, leave, &wiring->sim_mutex},
        .clock_hz = socket->clock_hz,
        .supply_mv = socket->supply_mv,
        .lanes = socket->lanes,
    };

    memcpy(config.has_line, socket->has_line, sizeof(config.has_line));
    wiring->bus = config.sim ? fg_sim_bus_open(&config, error) : NULL;
    if (!wiring->bus) {
        fg_sim_close(config.sim);
        return false;
    }
    LOCKED(&wiring->sim_mutex);
    wiring->sim = config.sim;
    lines_sense(&wiring->lines, LINE_PRESENT, fg_sim_is_present(wiring->sim));
    return true;
}

void wiring_init(struct wiring *wiring, struct buses *buses, const struct socket_config *config)
{
    *wiring =
        (struct wiring){buses, config, .lines = {config}, .sim_mutex = PTHREAD_MUTEX_INITIALIZER};
}

bool wiring_open(struct wiring *wiring, struct fg_error *error)
{
    const struct socket_config *socket = wiring->config;
    struct buses *buses = wiring->buses;

    if (lines_open(&wiring->lines, buses->inputs, error) &&
        (socket->simulate ? open_simulated
         : socket->spidev ? open_spidev
                          : open_programmer)(buses, socket, wiring, error)) {
        LOCKED(&buses->mutex);

        wiring->bus->rail_us = socket->power_delay_ms * 1000;
        join_controller(wiring);
        return true;
    }
    lines_close(&wiring->lines);
    error->reason = FG_SOCKET_OFFLINE;
    return false;
}

bool wiring_can_vanish(const struct wiring *wiring)
{
    return wiring->bus && wiring->bus->check;
}

bool wiring_check(struct wiring *wiring, struct fg_error *error)
{
    return !wiring_can_vanish(wiring) || wiring->bus->check(wiring->bus, error);
}

void wiring_set_in_work(struct wiring *wiring, bool is_in_work)
{
    if (is_in_work)
        wiring->controller->chips_in_work++;
    else
        wiring->controller->chips_in_work--;
}

void wiring_close(struct wiring *wiring)
{
    struct fg_error ignored;

    if (!wiring->bus)
        return;
    if (!fg_bus_set_power(wiring->bus, false, 0, &ignored))
        fg_bus_set_line(wiring->bus, FG_LINE_POWER, false, &ignored);
    wiring->bus->close(wiring->bus);
    wiring->bus = NULL;
    LOCKED(&wiring->buses->mutex);
    close_node(wiring);
    LOCKED(&wiring->sim_mutex);
    fg_sim_close(FG_STEAL(wiring->sim));
    lines_close(&wiring->lines);
}
