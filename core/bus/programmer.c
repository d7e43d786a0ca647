#include "bus/programmer.h"

#include "base/text.h"

#include <ctype.h>
#include <strings.h>

#define MAX_LINE 512
/* A device may give its clock as higher by one part in so many. */
#define ROUNDING 1000
/* The slow read of every known part takes this. */
#define SAFE_HZ (33 * FG_MHZ)

bool fg_programmer_copy(char *place, size_t room, const char *value, struct fg_error *error)
{
    return (size_t)snprintf(place, room, "%s", value) < room ||
           fg_fail(error, FG_INVALID_ARGUMENT, "it is longer than %zu bytes", room - 1);
}

bool fg_programmer_number(const char *value, uint32_t min, uint32_t max, uint32_t *number,
                          struct fg_error *error)
{
    const size_t digits = strspn(value, "0123456789");
    const uint64_t read = digits <= 10 ? strtoull(value, NULL, 10) : UINT64_MAX;

    *number = (uint32_t)read;
    return (digits && !value[digits] && read >= min && read <= max) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "\"%.40s\" is not a number from %" PRIu32 " to %" PRIu32, value, min, max);
}

bool fg_programmer_set_speed(struct fg_programmer *programmer, const char *value,
                             struct fg_error *error)
{
    const size_t digits = strspn(value, "0123456789.");
    const int suffix = tolower((unsigned char)value[digits]);
    const double unit = suffix == 'm' ? 1e6 : suffix == 'k' ? 1e3 : 1;
    char *end;
    const double hz = strtod(value, &end) * unit;

    if (end != value + digits || end[unit > 1] || !(hz >= 1e3 && hz <= 1e9))
        return fg_fail(
            error, FG_INVALID_ARGUMENT,
            "\"%.40s\" is not a clock of 1 kHz or more, such as 8M, 7.5M, 500k or 2000000", value);
    programmer->clock_hz = (uint32_t)(hz + 0.5); // NOLINT(bugprone-incorrect-roundings)
    return true;
}

/* Below the socket's ceiling, a slower clock is asked for only out of care. */
bool fg_programmer_check_clock(uint32_t wanted_hz, uint32_t real_hz, uint32_t ceiling_hz,
                               struct fg_error *error)
{
    return real_hz - real_hz / ROUNDING <= FG_MAX(wanted_hz, FG_MIN(ceiling_hz, SAFE_HZ)) ||
           fg_fail(error, FG_BUS_ERROR,
                   "the programmer gives %g MHz when it is asked for %g MHz: set clock_hz to a "
                   "clock that it has",
                   real_hz / 1e6, wanted_hz / 1e6);
}

static bool set_linux_spi(struct fg_programmer *programmer, const char *key, const char *value,
                          struct fg_error *error)
{
    if (strcmp(key, "dev") == 0)
        return fg_programmer_copy(programmer->dev, sizeof(programmer->dev), value, error);
    if (!fg_programmer_number(value, 1, 1000000, &programmer->clock_hz, error))
        return fg_fail_in(error, "in kHz");
    programmer->clock_hz *= 1000;
    return true;
}

static bool finish_linux_spi(struct fg_programmer *programmer, struct fg_error *error)
{
    return *programmer->dev || fg_fail(error, FG_INVALID_ARGUMENT,
                                       "it needs a node, as in linux_spi:dev=/dev/spidev0.0");
}

static const struct fg_programmer_kind linux_spi = {"linux_spi", " dev spispeed ",
                                                    .set = set_linux_spi, finish_linux_spi};

static bool set_dummy(struct fg_programmer *programmer, const char *key, const char *value,
                      struct fg_error *error)
{
    return strcmp(key, "image") == 0
               ? fg_programmer_copy(programmer->dev, sizeof(programmer->dev), value, error)
               : fg_programmer_copy(programmer->model, sizeof(programmer->model), value, error);
}

static bool finish_dummy(struct fg_programmer *programmer, struct fg_error *error)
{
    return *programmer->model ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "it needs a part, as in dummy:emulate=W25Q128JV,image=chip.bin");
}

static const struct fg_programmer_kind dummy = {"dummy", " emulate image ", .set = set_dummy,
                                                finish_dummy};

static const struct fg_programmer_kind *const kinds[] = {&fg_programmer_serprog,
                                                         &fg_programmer_ft2232,
                                                         &fg_programmer_ch341a,
                                                         &fg_programmer_ch347,
                                                         &linux_spi,
                                                         &dummy};

static bool find_kind(const char *name, struct fg_programmer *programmer, struct fg_error *error)
{
    fg_error_set(error, FG_INVALID_ARGUMENT, "unknown programmer \"%.40s\"; there are", name);
    for (size_t i = 0; i < FG_COUNT(kinds); i++) {
        fg_error_append(error, "%s %s", i ? "," : "", kinds[i]->name);
        if (strcmp(kinds[i]->name, name) != 0)
            continue;
        *programmer = (struct fg_programmer){kinds[i], .usb = kinds[i]->usb};
        return !kinds[i]->lacks ||
               fg_fail(error, FG_UNSUPPORTED, "%s needs %s, and this build has none", name,
                       kinds[i]->lacks);
    }
    return false;
}

static bool set_usb_path(struct fg_usb_choice *usb, const char *value, struct fg_error *error)
{
    const size_t bus = strspn(value, "0123456789");

    if (!bus || value[bus] != '-' || !value[bus + 1] ||
        value[bus + 1 + strspn(value + bus + 1, "0123456789.")])
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "\"%.40s\" is not a path such as 1-2.4: flashgangd --detect shows them",
                       value);
    return fg_programmer_copy(usb->path, sizeof(usb->path), value, error);
}

static bool set_pipeline(struct fg_programmer *programmer, const char *value,
                         struct fg_error *error)
{
    programmer->pipelines = strcmp(value, "yes") == 0;
    return programmer->pipelines || strcmp(value, "no") == 0 ||
           fg_fail(error, FG_INVALID_ARGUMENT, "\"%.40s\" is not yes or no", value);
}

/* `seen` gathers the keys, each between spaces. */
static bool set_parameter(struct fg_programmer *programmer, char *parameter, char seen[MAX_LINE],
                          struct fg_error *error)
{
    const char *keys = programmer->kind->keys;
    struct fg_usb_choice *usb = &programmer->usb;
    const char *key = strsep(&parameter, "=");
    char spaced[24];
    bool ok;

    snprintf(spaced, sizeof(spaced), " %.20s ", key);
    if (strchr(key, ' ') || !strstr(keys, spaced))
        return fg_fail(error, FG_INVALID_ARGUMENT, "unknown parameter \"%.40s\"; it takes%.*s", key,
                       (int)strlen(keys) - 1, keys);
    if (!parameter || !*parameter || strstr(seen, spaced))
        return fg_fail(error, FG_INVALID_ARGUMENT, "%s needs one value, as in %s=VALUE", key, key);
    snprintf(seen + strlen(seen), MAX_LINE - strlen(seen), "%s", spaced);
    if (strcmp(key, "serial") == 0)
        ok = fg_programmer_copy(usb->serial, sizeof(usb->serial), parameter, error);
    else if (strcmp(key, "usbpath") == 0)
        ok = set_usb_path(usb, parameter, error);
    else if (strcmp(key, "pipeline") == 0)
        ok = set_pipeline(programmer, parameter, error);
    else
        ok = programmer->kind->set(programmer, key, parameter, error);
    return ok || fg_fail_in(error, "%s", key);
}

bool fg_programmer_parse(const char *line, struct fg_programmer *programmer, struct fg_error *error)
{
    char copy[MAX_LINE];
    char seen[MAX_LINE] = "";
    char *rest = copy;
    bool ok = true;

    if (!fg_programmer_copy(copy, sizeof(copy), line, error) ||
        !find_kind(strsep(&rest, ":"), programmer, error))
        return false;
    for (char *parameter; ok && (parameter = strsep(&rest, ","));)
        ok = !*fg_text_trim(parameter) ||
             set_parameter(programmer, fg_text_trim(parameter), seen, error);
    return (ok && (!programmer->kind->finish || programmer->kind->finish(programmer, error))) ||
           fg_fail_in(error, "%s", programmer->kind->name);
}

static bool differ(const char *a, const char *b)
{
    return *a && *b && strcmp(a, b) != 0;
}

bool fg_programmers_clash(const struct fg_programmer *a, const struct fg_programmer *b)
{
    if (a->kind != b->kind || !(a->kind->open || (a->kind == &dummy && *a->dev)))
        return false;
    if (!a->usb.vendor)
        return strcmp(a->dev, b->dev) == 0 && strcasecmp(a->host, b->host) == 0 &&
               strcmp(a->port, b->port) == 0;
    /* One that is named by its serial and one that is named by its path are taken to be two. */
    return a->usb.product == b->usb.product && a->channel == b->channel &&
           !differ(a->usb.serial, b->usb.serial) && !differ(a->usb.path, b->usb.path) &&
           !(*a->usb.serial && !*b->usb.serial && *b->usb.path && !*a->usb.path) &&
           !(*b->usb.serial && !*a->usb.serial && *a->usb.path && !*b->usb.path);
}

struct fg_bus *fg_programmer_open(const struct fg_programmer *programmer,
                                  const struct fg_programmer_config *config, struct fg_error *error)
{
    struct fg_wired_bus *self = programmer->kind->open(programmer, config, error);

    if (self) {
        self->bus.clock = fg_real_clock();
        self->bus.max_rx = FG_OP_MAX_RX;
        self->bus.supply_mv = config->supply_mv;
        self->bus.lanes = 1;
        self->bus.is_remote = true;
        if (fg_wired_bus_claim(self, config->lines, error))
            return &self->bus;
        self->bus.close(&self->bus);
    }
    error->reason = FG_SOCKET_OFFLINE;
    return NULL;
}
