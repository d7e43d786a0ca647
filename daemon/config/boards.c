#include "config/boards.h"

#include "base/text.h"
#include "config/sockets.h"
#include "config/values.h"

#include <strings.h>
#include <termios.h>

#define MAX_DELAY_MS 10000

const struct board_config board_config_defaults = {
    .reset_delay_ms = 20, .enable_delay_ms = 2, .power_delay_ms = 200};

unsigned baud_constant(uint32_t baud)
{
#define RATE(number)                                                                               \
    {                                                                                              \
        number, B##number                                                                          \
    }
    static const struct {
        uint32_t baud;
        unsigned constant;
    } rates[] = {RATE(1200),    RATE(2400),    RATE(4800),   RATE(9600),    RATE(19200),
                 RATE(38400),   RATE(57600),   RATE(115200), RATE(230400),  RATE(460800),
                 RATE(500000),  RATE(576000),  RATE(921600), RATE(1000000), RATE(1500000),
                 RATE(2000000), RATE(3000000), RATE(4000000)};
#undef RATE

    for (size_t i = 0; i < FG_COUNT(rates); i++)
        if (rates[i].baud == baud)
            return rates[i].constant;
    return 0;
}

/* The last colon counts, since a name under /dev/serial/by-path has others. */
static bool set_console(struct console_config *console, const char *folder, const char *value,
                        struct fg_error *error)
{
    const char *colon = strrchr(value, ':');
    const bool is_bracketed = colon && value[0] == '[' && colon[-1] == ']';
    FG_AUTO_FREE char *head = NULL;
    uint64_t number;

    console->text = xstrdup(value);
    if (!colon || colon == value || !colon[1] || colon[1 + strspn(colon + 1, "0123456789")] ||
        !fg_parse_number(colon + 1, UINT32_MAX, &number))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "write a tty with its baud rate, as /dev/ttyUSB0:115200, or HOST:PORT");
    head = xprintf("%.*s", (int)(colon - value) - 2 * is_bracketed, value + is_bracketed);
    if (strchr(head, '/')) {
        console->path = config_path(folder, head);
        console->baud = (uint32_t)number;
        return baud_constant(console->baud) ||
               fg_fail(error, FG_INVALID_ARGUMENT, "%s is no usual baud rate", colon + 1);
    }
    console->host = FG_STEAL(head);
    console->port = xprintf("%" PRIu64, number);
    return (number && number <= UINT16_MAX) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "%s is no port. A tty needs its path, as /dev/ttyUSB0:115200", colon + 1);
}

bool board_config_has_key(const char *key)
{
    AUTO_TEXTS keys = texts_split(BOARD_KEYS, ",");

    return texts_have(&keys, key);
}

bool board_config_set(struct board_config *board, const char *folder, const char *key,
                      const char *value, struct fg_error *error)
{
    if (strcmp(key, "in_circuit") == 0)
        return parse_yes(value, &board->is_in_circuit, error);
    if (!board->first_key)
        board->first_key = xstrdup(key);
    if (strcmp(key, "console") == 0)
        return set_console(&board->console, folder, value, error);
    if (strcmp(key, "board_stays_on") == 0)
        return parse_yes(value, &board->stays_on, error);
    return parse_count(value, 0, MAX_DELAY_MS,
                       strcmp(key, "reset_delay_ms") == 0    ? &board->reset_delay_ms
                       : strcmp(key, "enable_delay_ms") == 0 ? &board->enable_delay_ms
                                                             : &board->power_delay_ms,
                       error);
}

bool board_config_finish(struct socket_config *socket, struct fg_error *error)
{
    const struct board_config *board = &socket->board;
    const bool *has = socket->has_line;

    for (enum line line = LINE_RESET; line < LINE_COUNT; line++)
        if (has[line] && !board->is_in_circuit)
            return fg_fail(error, FG_INVALID_ARGUMENT, "its %s line needs in_circuit = yes",
                           line_name(line));
    if (board->first_key && !board->is_in_circuit)
        return fg_fail(error, FG_INVALID_ARGUMENT, "%s needs in_circuit = yes", board->first_key);
    if (board->stays_on && !has[LINE_RESET])
        return fg_fail(error, FG_INVALID_ARGUMENT, "board_stays_on needs a reset line");
    if (board->is_in_circuit && has[LINE_POWER] && (has[LINE_WP] || has[LINE_HOLD]) &&
        !has[LINE_ENABLE])
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "WP and HOLD go low with the power line, which would stop the board: they "
                       "need a buffer, with an enable line");
    /* One that is active high drives a transistor. */
    socket->lines[LINE_RESET].is_open_drain = socket->lines[LINE_RESET].active_low;
    return true;
}

void board_config_free(struct board_config *board)
{
    free(board->console.text);
    free(board->console.path);
    free(board->console.host);
    free(board->console.port);
    free(board->first_key);
}
