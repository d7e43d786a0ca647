#include "config/sockets.h"

#include "common/names.h"
#include "config/boards.h"
#include "config/values.h"
#include "sim/sim.h"

/* Slow enough for loose wires. */
#define DEFAULT_CLOCK_HZ (10 * FG_MHZ)
#define MAX_DELAY_MS 1000
#define DEFAULT_SERPROG_TIMEOUT_S 30
#define MAX_SERPROG_TIMEOUT_S 86400
#define SIMULATED_CLOCK_HZ (30 * FG_MHZ)

static const struct {
    const char *name;
    bool active_low;
} lines[LINE_COUNT] = {
    [LINE_POWER] = {"power", false},    [LINE_WP] = {"wp", true},
    [LINE_HOLD] = {"hold", true},       [LINE_CS] = {"cs", true},
    [LINE_PRESENT] = {"present", true}, [LINE_START] = {"start", true},
    [LINE_BUSY] = {"busy", false},      [LINE_PASS] = {"pass", false},
    [LINE_FAIL] = {"fail", false},      [LINE_RESET] = {"reset", true},
    [LINE_ENABLE] = {"enable", false},  [LINE_BOARD_POWER] = {"board_power", false},
    [LINE_DONE] = {"done", false},
};

const char *line_name(enum line line)
{
    return lines[line].name;
}

/* LINE_COUNT if the text is not a line's name followed by `suffix`. */
static enum line find_line(const char *text, const char *suffix)
{
    enum line line = 0;

    while (line < LINE_COUNT && !(strncmp(text, lines[line].name, strlen(lines[line].name)) == 0 &&
                                  strcmp(text + strlen(lines[line].name), suffix) == 0))
        line++;
    return line;
}

static bool list_lines(struct fg_error *error, const char *suffix)
{
    for (enum line line = 0; line < LINE_COUNT; line++)
        fg_error_append(error, ", %s%s", lines[line].name, suffix);
    return false;
}

static bool set_simulated_lines(struct socket_config *socket, const char *value,
                                struct fg_error *error)
{
    AUTO_TEXTS names = texts_split(value, ", \t");

    socket->has_simulated_lines = true;
    LIST_EACH(name, &names) {
        enum line line = find_line(*name, "");

        if (line < LINE_COUNT)
            socket->has_line[line] = true;
        else if (strcmp(*name, "none") != 0)
            return fg_fail(error, FG_INVALID_ARGUMENT, "\"%s\" is not one of none", *name) ||
                   list_lines(error, "");
    }
    return true;
}

static bool set_tags(struct socket_config *socket, const char *value, struct fg_error *error)
{
    socket->tags = texts_split(value, ", \t");
    LIST_EACH(tag, &socket->tags)
        if (!name_check(*tag, "a tag", error))
            return false;
    return true;
}

static bool set_lanes(struct socket_config *socket, const char *value, struct fg_error *error)
{
    socket->lanes = (uint8_t)(value[0] - '0');
    return (!value[1] && strchr("124", value[0])) ||
           fg_fail(error, FG_INVALID_ARGUMENT, "\"%s\" is not 1, 2 or 4", value);
}

static bool set_simulate(struct socket_config *socket, const char *value, struct fg_error *error)
{
    uint16_t supply_mv;

    socket->simulate = xstrdup(fg_sim_model_find(value, &supply_mv, error));
    return socket->simulate;
}

/* A port alone is on loopback. */
static bool set_serprog(struct socket_config *socket, const char *value, struct fg_error *error)
{
    FG_AUTO_FREE char *address = xprintf("%s%s", strchr(value, ':') ? "" : "127.0.0.1:", value);

    return address_parse(address, &socket->serprog, error);
}

static bool set_programmer(struct socket_config *socket, const char *folder, const char *value,
                           struct fg_error *error)
{
    struct fg_programmer *programmer = &socket->programmer;
    FG_AUTO_FREE char *path = NULL;

    socket->programmer_line = xstrdup(value);
    if (!fg_programmer_parse(value, programmer, error))
        return false;
    if (!*programmer->dev)
        return true;
    path = config_path(folder, programmer->dev);
    return fg_programmer_copy(programmer->dev, sizeof(programmer->dev), path, error);
}

bool socket_config_set(struct socket_config *socket, const char *folder, const char *key,
                       const char *value, struct fg_error *error)
{
    enum line line = find_line(key, "_gpio");
    bool ok = true;

    if (line < LINE_COUNT)
        ok = socket->has_line[line] =
            fg_gpio_parse(value, lines[line].active_low, &socket->lines[line], error);
    else if (board_config_has_key(key))
        ok = board_config_set(&socket->board, folder, key, value, error);
    else if (strcmp(key, "spidev") == 0)
        socket->spidev = config_path(folder, value);
    else if (strcmp(key, "programmer") == 0)
        ok = set_programmer(socket, folder, value, error);
    else if (strcmp(key, "clock_hz") == 0)
        ok = parse_hz(value, &socket->clock_hz, error);
    else if (strcmp(key, "voltage") == 0)
        ok = parse_volts(value, &socket->supply_mv, error);
    else if (strcmp(key, "power_delay_ms") == 0)
        ok = parse_count(value, 0, MAX_DELAY_MS, &socket->power_delay_ms, error);
    else if (strcmp(key, "debounce_ms") == 0)
        ok = parse_count(value, 0, MAX_DELAY_MS, &socket->debounce_ms, error);
    else if (strcmp(key, "wear_limit") == 0)
        ok = parse_count(value, 0, UINT32_MAX, &socket->wear_limit, error);
    else if (strcmp(key, "lanes") == 0)
        ok = set_lanes(socket, value, error);
    else if (strcmp(key, "broadcast") == 0)
        ok = parse_yes(value, &socket->broadcasts, error);
    else if (strcmp(key, "tags") == 0)
        ok = set_tags(socket, value, error);
    else if (strcmp(key, "part") == 0)
        socket->part = xstrdup(value);
    else if (strcmp(key, "serprog") == 0)
        ok = set_serprog(socket, value, error);
    else if (strcmp(key, "serprog_timeout_s") == 0)
        ok = parse_count(value, 1, MAX_SERPROG_TIMEOUT_S, &socket->serprog_timeout_s, error);
    else if (strcmp(key, "simulate") == 0)
        ok = set_simulate(socket, value, error);
    else if (strcmp(key, "simulate_bus") == 0)
        socket->simulate_bus = xstrdup(value);
    else if (strcmp(key, "simulate_lines") == 0)
        ok = set_simulated_lines(socket, value, error);
    else
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "unknown key \"%s\"; a socket takes spidev, programmer, clock_hz, voltage, "
                       "lanes, broadcast, tags, "
                       "part, power_delay_ms, debounce_ms, wear_limit, serprog, serprog_timeout_s, "
                       "simulate, simulate_bus, "
                       "simulate_lines, " BOARD_KEYS,
                       key) ||
               list_lines(error, "_gpio");
    return ok || fg_fail_in(error, "%s", key);
}

static bool check_lever(const struct socket_config *socket, const struct socket_config *other,
                        struct fg_error *error)
{
    return !fg_gpio_is_same(&socket->lines[LINE_START], &other->lines[LINE_START]) ||
           (socket->lines[LINE_START].active_low == other->lines[LINE_START].active_low &&
            socket->debounce_ms == other->debounce_ms) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "it shares its start_gpio with socket %s, so both need the same active level "
                   "and debounce_ms",
                   other->name);
}

static bool check_against(const struct socket_config *socket, const struct socket_config *other,
                          struct fg_error *error)
{
    if (socket != other && socket->spidev && text_equal(socket->spidev, other->spidev) &&
        !(socket->has_line[LINE_CS] && other->has_line[LINE_CS]))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "it shares %s with socket %s, so both need a cs_gpio", socket->spidev,
                       other->name);
    if (socket != other && socket->programmer.kind &&
        fg_programmers_clash(&socket->programmer, &other->programmer))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "its programmer may be that of socket %s, and one serves one socket%s",
                       other->name,
                       socket->programmer.usb.vendor ? ": give each its serial or usbpath" : "");
    for (enum line line = 0; line < LINE_COUNT; line++)
        for (enum line theirs = 0; theirs < (socket == other ? line : LINE_COUNT); theirs++)
            if (fg_gpio_is_same(&socket->lines[line], &other->lines[theirs]) &&
                (line != LINE_START || theirs != LINE_START))
                return fg_fail(error, FG_INVALID_ARGUMENT,
                               "its %s_gpio is also the %s_gpio of socket %s", lines[line].name,
                               lines[theirs].name, other->name);
    return check_lever(socket, other, error);
}

static bool finish_simulated(struct socket_config *socket, struct fg_error *error)
{
    uint16_t supply_mv;

    for (enum line line = 0; line < LINE_COUNT; line++)
        if (fg_gpio_is_given(&socket->lines[line]))
            return fg_fail(error, FG_INVALID_ARGUMENT,
                           "a simulated socket has no %s_gpio: name its lines in simulate_lines",
                           lines[line].name);
    if (!socket->has_simulated_lines) {
        socket->has_line[LINE_WP] = socket->lanes < 4;
        for (enum line line = LINE_PRESENT; line < LINE_COUNT; line++)
            socket->has_line[line] =
                line != LINE_START && (line < LINE_RESET || socket->board.is_in_circuit);
        socket->board.stays_on |= socket->board.is_in_circuit;
    }
    if (!socket->supply_mv && fg_sim_model_find(socket->simulate, &supply_mv, error))
        socket->supply_mv = supply_mv;
    return true;
}

/* Of two clocks the lower counts. */
static bool finish_programmer(struct socket_config *socket, struct fg_error *error)
{
    const struct fg_programmer *programmer = &socket->programmer;

    if (programmer->clock_hz && (!socket->clock_hz || programmer->clock_hz < socket->clock_hz))
        socket->clock_hz = programmer->clock_hz;
    socket->is_clock_given = socket->clock_hz;
    if (*programmer->model)
        return set_simulate(socket, programmer->model, error) || fg_fail_in(error, "emulate");
    if (!programmer->kind->open) {
        socket->spidev = xstrdup(programmer->dev);
        return true;
    }
    if (socket->lanes > 1)
        return fg_fail(error, FG_INVALID_ARGUMENT, "%s has one lane", programmer->kind->name);
    return !socket->has_line[LINE_CS] ||
           fg_fail(error, FG_INVALID_ARGUMENT, "%s has a chip select of its own, and no cs_gpio",
                   programmer->kind->name);
}

bool socket_config_finish(struct config *config, struct socket_config *socket,
                          struct fg_error *error)
{
    if (!!socket->spidev + !!socket->programmer_line + !!socket->simulate != 1)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "it needs either spidev or simulate, or else a programmer");
    if (socket->programmer_line && !finish_programmer(socket, error))
        return false;
    if (!socket->simulate && (socket->simulate_bus || socket->has_simulated_lines))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "simulate_bus and simulate_lines are for simulated sockets");
    if ((socket->simulate && !finish_simulated(socket, error)) ||
        !board_config_finish(socket, error))
        return false;
    if (socket->lanes == 4 && (socket->has_line[LINE_WP] || socket->has_line[LINE_HOLD]))
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "with four lanes the WP and HOLD pins carry data, so they can have no line");
    if (socket->part && !fg_part_find(&config->catalog, socket->part, error))
        return false;
    socket->broadcasts &= socket->has_line[LINE_CS];
    if (!socket->serprog_timeout_s)
        socket->serprog_timeout_s = DEFAULT_SERPROG_TIMEOUT_S;
    if (!socket->clock_hz)
        socket->clock_hz = socket->simulate ? SIMULATED_CLOCK_HZ : DEFAULT_CLOCK_HZ;
    if (!socket->supply_mv)
        socket->supply_mv = 3300;
    socket->lanes = FG_MAX(socket->lanes, 1);
    for (const struct socket_config *other = config->sockets.items; other <= socket; other++)
        if (!check_against(socket, other, error))
            return false;
    return true;
}

void socket_config_free(struct socket_config *socket)
{
    free(socket->name);
    free(socket->spidev);
    free(socket->programmer_line);
    free(socket->part);
    free(socket->simulate);
    free(socket->simulate_bus);
    texts_free(&socket->tags);
    board_config_free(&socket->board);
}
