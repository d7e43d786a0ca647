/*
 * A USB programmer clocks a few bytes at a time, and needs the answer before the chip select rises.
 * The simulator takes only whole periods. So the period so far is tried on a copy of the chip, and
 * the chip itself hears it once, at its end.
 */
#include "usb_port.h"

#include "sim/model.h"

/* A longer period is a read, whose answer can be worked out ahead. */
#define LONGEST_COMMAND 512u

static void exchange(struct usb_port *port, struct fg_sim *sim, uint32_t length)
{
    const struct spi_period *period = &port->live->period;
    FG_AUTO_FREE uint8_t *mosi = calloc(length, 1);

    free(port->foreseen);
    port->foreseen = malloc(length);
    port->foreseen_length = length;
    if (!mosi || !port->foreseen)
        abort();
    memcpy(mosi, period->mosi, FG_MIN(period->length, sizeof(period->mosi)));
    fg_sim_exchange(sim, &(struct fg_sim_frame){mosi, port->foreseen, length, length, 1,
                                                period->clock_hz, period->start_ns,
                                                port->live->busy_until_ns});
}

/* The copy has the chip's cells through a descriptor that cannot change them. */
static void foresee(struct usb_port *port, uint32_t length)
{
    struct sim_header header = *port->sim->header;
    struct fg_sim copy = {.fd = port->read_only_fd,
                          .header = &header,
                          .lasting = &header.lasting,
                          .pins = &header.pins,
                          .live = &header.live,
                          .model = sim_model(port->sim)};

    exchange(port, &copy, length > LONGEST_COMMAND ? 2 * length : length);
}

void port_select(struct usb_port *port, bool is_selected)
{
    struct spi_period *period = &port->live->period;

    if (is_selected == period->is_selected)
        return;
    if (period->length && !period->is_unheard && port->sim)
        exchange(port, port->sim, period->length);
    period->is_selected = is_selected;
    period->length = period->clock_hz = port->foreseen_length = 0;
}

static void start_period(struct usb_port *port)
{
    const enum operation_fate fate = record_operation(port->record);

    port->live->period.start_ns = port->live->busy_until_ns;
    port->live->period.is_unheard = fate != OPERATION_RUNS;
    if (fate == OPERATION_REFUSED)
        port->live->fails_transfer = true;
    if (fate == OPERATION_UNPLUGS)
        port->plug->is_plugged = false;
}

/* `miso` may be NULL. */
void port_shift(struct usb_port *port, const uint8_t *mosi, uint8_t *miso, uint32_t length)
{
    struct spi_period *period = &port->live->period;
    const uint32_t clock_hz = (uint32_t)port->record->clock_hz;
    const uint32_t at = period->length;

    if (period->is_selected && length && !at)
        start_period(port);
    port->live->busy_until_ns += fg_wire_bytes_ns(length, 1, clock_hz);
    if (miso)
        memset(miso, 0xFF, length);
    if (!period->is_selected || !length)
        return;
    if (at < sizeof(period->mosi))
        memcpy(period->mosi + at, mosi, FG_MIN(length, sizeof(period->mosi) - at));
    period->length += length;
    period->clock_hz = FG_MAX(period->clock_hz, clock_hz);
    if (!miso || period->is_unheard || !port->sim)
        return;
    if (port->foreseen_length < period->length)
        foresee(port, period->length);
    memcpy(miso, port->foreseen + at, length);
}
