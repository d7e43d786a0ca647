/* The daemon's configuration file, checked and typed. */
#pragma once

#include "bus/bus.h"
#include "bus/programmer.h"
#include "common/alloc.h"
#include "parts/part.h"

#include <sys/socket.h>

#define MAX_SOCKETS 128

/* The first three are those of enum fg_line. Then come the handler's, and a board's. */
enum line {
    LINE_POWER,
    LINE_WP,
    LINE_HOLD,
    LINE_CS,
    LINE_PRESENT,
    LINE_START,
    LINE_BUSY,
    LINE_PASS,
    LINE_FAIL,
    LINE_RESET,
    LINE_ENABLE,
    LINE_BOARD_POWER,
    LINE_DONE,
    LINE_COUNT
};

/* "power", as in the key power_gpio. */
const char *line_name(enum line line);

struct address {
    struct sockaddr_storage storage;
    socklen_t length; /* 0 if there is none */
};

/* HOST:PORT, where HOST is a numeric address or localhost. */
bool address_parse(const char *text, struct address *address, struct fg_error *error);
bool address_is_loopback(const struct address *address);
char *address_format(const struct address *address);
/* The same without the port. */
char *address_host(const struct address *address);
void address_set_port(struct address *address, uint16_t port);
/* Returns a listening socket, or -1. `address` gets the port that it has. */
int address_listen(struct address *address, struct fg_error *error);

/* A tty, or a TCP port. */
struct console_config {
    char *text; /* as it was given, or NULL if there is none */
    char *path;
    uint32_t baud;
    char *host;
    char *port;
};

struct board_config {
    bool is_in_circuit;
    bool stays_on; /* while it is written */
    uint32_t reset_delay_ms;
    uint32_t enable_delay_ms;
    uint32_t power_delay_ms;
    struct console_config console;
    char *first_key; /* of those that need in_circuit */
};

struct socket_config {
    char *name;
    unsigned line_number;
    char *spidev;          /* also of a linux_spi programmer */
    char *programmer_line; /* as it was written */
    struct fg_programmer programmer;
    bool is_clock_given;
    char *simulate; /* also of a dummy programmer */
    char *simulate_bus;
    uint32_t clock_hz;
    uint32_t power_delay_ms;
    uint32_t debounce_ms;
    uint32_t wear_limit;
    uint16_t supply_mv;
    uint8_t lanes;
    bool broadcasts; /* may take a page together with others on its node */
    struct texts tags;
    char *part;
    struct address serprog;
    uint32_t serprog_timeout_s;
    struct board_config board;
    bool has_simulated_lines;
    bool has_line[LINE_COUNT];
    struct fg_gpio_spec lines[LINE_COUNT];
};

/* The MES, or a provider. */
struct webhook_config {
    char *name;
    char *url; /* NULL if there is none */
    char *secret;
    char *ca_file;
    uint32_t timeout_s;
};

struct fleet_config {
    struct texts servers; /* none outside a fleet */
    char *station;
    char *user;
    char *password;
    char *token;
    char *credentials;
    char *ca_file;
    char *tls_cert;
    char *tls_key;
    uint32_t replicas; /* 0 for three in a cluster, and else one */
    uint32_t lost_after_s;
};

struct config {
    struct address listen;
    struct address grpc_listen;
    bool grpc_takes_any_port; /* if its own is in use */
    bool is_private; /* it serves one call of `flashgang -p`, on the socket at standard input */
    char *state_dir;
    char *station;
    char *tls_cert;
    char *tls_key;
    uint32_t client_timeout_s;
    uint32_t keep_reads_days; /* 0 for ever, like the next */
    uint32_t keep_images_days;
    LIST_OF(struct socket_config) sockets;
    struct fg_catalog catalog; /* from parts_file */
    struct webhook_config mes;
    LIST_OF(struct webhook_config) providers;
    struct fleet_config fleet;
};

/* A relative path in the file starts at the file's folder. Free the result either way. */
bool config_load(const char *path, struct config *config, struct fg_error *error);
bool config_parse(const char *text, const char *folder, struct config *config,
                  struct fg_error *error);
void config_free(struct config *config);

/* Returns NULL, with the known names in the error, if there is no such socket. */
const struct socket_config *config_socket(const struct config *config, const char *name,
                                          struct fg_error *error);

/* The same for a provider. */
const struct webhook_config *config_provider(const struct config *config, const char *name,
                                             struct fg_error *error);

/* Eight simulated sockets, and a board. */
extern const char config_demo[];
