/* The public face of the library. All that it does not name may change. */
#include "include/flashgang.h"

#include "bus/spidev.h"
#include "flash/contact.h"
#include "flash/read.h"
#include "flash/write.h"

struct flashgang {
    struct fg_spidev_node *node;
    struct fg_bus *bus;
    struct fg_chip chip;
    struct fg_error cause;
};

static bool report(const struct fg_error *cause, struct flashgang_error *error)
{
    error->reason = fg_reason_name(cause->reason);
    snprintf(error->message, sizeof(error->message), "%s", cause->message);
    return false;
}

static bool attach(struct flashgang *flash, const char *spidev,
                   const struct fg_spidev_config *config, const char *part)
{
    static const struct fg_catalog no_more_parts;
    struct fg_attach_options options = {&no_more_parts};
    struct fg_error *cause = &flash->cause;

    if (!config->clock_hz || !config->supply_mv)
        return fg_fail(cause, FG_INVALID_ARGUMENT, "the clock and the supply cannot be 0");
    return (!part || (options.expected = fg_part_find(options.catalog, part, cause))) &&
           (flash->node = fg_spidev_node_open(spidev, 1, cause)) &&
           (flash->bus = fg_spidev_open(flash->node, config, cause)) &&
           (fg_chip_attach(&flash->chip, flash->bus, &options, cause) ||
            fg_part_fail_as(options.catalog, part, cause)) &&
           fg_contact_check(&flash->chip, true, cause);
}

struct flashgang *flashgang_open(const char *spidev, uint32_t clock_hz, uint16_t supply_mv,
                                 const char *part, struct flashgang_error *error)
{
    struct flashgang *flash = calloc(1, sizeof(*flash));

    if (flash && attach(flash, spidev, &(struct fg_spidev_config){clock_hz, supply_mv, 1}, part))
        return flash;
    report(flash ? &flash->cause : &(struct fg_error){FG_NO_MEMORY, "out of memory"}, error);
    flashgang_close(flash);
    return NULL;
}

void flashgang_close(struct flashgang *flash)
{
    if (!flash)
        return;
    if (flash->bus) {
        fg_chip_detach(&flash->chip, &flash->cause);
        flash->bus->close(flash->bus);
    }
    if (flash->node)
        fg_spidev_node_close(flash->node);
    free(flash);
}

const char *flashgang_part(const struct flashgang *flash)
{
    return flash->chip.part.name;
}

uint32_t flashgang_size(const struct flashgang *flash)
{
    return flash->chip.part.size;
}

static bool check_fit(struct flashgang *flash, uint32_t address, size_t length)
{
    const uint32_t size = flash->chip.part.size;

    return (length && address < size && length <= size - address) ||
           fg_fail(&flash->cause, FG_DOES_NOT_FIT,
                   "%zu bytes at " FG_ADDR " are no range of the %s", length, address,
                   flash->chip.part.name);
}

bool flashgang_read(struct flashgang *flash, uint32_t address, void *bytes, size_t length,
                    struct flashgang_error *error)
{
    return (check_fit(flash, address, length) &&
            fg_read_bytes(&flash->chip, (struct fg_range){address, (uint32_t)length}, bytes,
                          &flash->cause)) ||
           report(&flash->cause, error);
}

bool flashgang_verify(struct flashgang *flash, uint32_t address, const void *bytes, size_t length,
                      struct flashgang_error *error)
{
    const struct fg_target target = {&(struct fg_segment){address, (uint32_t)length, bytes}, 1};

    return (check_fit(flash, address, length) &&
            fg_verify(&flash->chip, &target, NULL, &flash->cause)) ||
           report(&flash->cause, error);
}

bool flashgang_write(struct flashgang *flash, uint32_t address, const void *bytes, size_t length,
                     struct flashgang_error *error)
{
    const struct fg_target target = {&(struct fg_segment){address, (uint32_t)length, bytes}, 1};
    struct fg_write_report done;

    return (check_fit(flash, address, length) &&
            fg_write(&flash->chip, &target, &done, &flash->cause)) ||
           report(&flash->cause, error);
}

bool flashgang_erase(struct flashgang *flash, uint32_t address, size_t length,
                     struct flashgang_error *error)
{
    return flashgang_write(flash, address, NULL, length, error);
}
