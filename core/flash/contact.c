#include "flash/contact.h"

#include "flash/array.h"

#define CHECK_ROUNDS 6
#define CHECK_PLACES 8
#define CHECK_BYTES 64
#define TUNE_ROUNDS 64
#define TUNE_BYTES FG_PAGE

struct round {
    uint8_t ids[CHECK_PLACES][3];
    uint8_t data[CHECK_PLACES][CHECK_BYTES];
};

static bool read_round(struct fg_chip *chip, bool reads_data, struct round *round,
                       struct fg_error *error)
{
    const uint32_t stride = chip->part.size / CHECK_PLACES;
    struct fg_op ops[2 * CHECK_PLACES];
    size_t count = 0;

    for (uint32_t i = 0; i < CHECK_PLACES; i++) {
        const struct fg_range place = {stride * i, stride};
        const struct fg_range doubt = fg_doubts_find(&chip->doubts, place);
        const uint32_t at = doubt.start == place.start ? fg_range_end(doubt) : place.start;

        if (reads_data && at < fg_range_end(place))
            ops[count++] = fg_array_read_op(chip, at, round->data[i], CHECK_BYTES);
        ops[count++] = fg_chip_presence_op(round->ids[i]);
    }
    return fg_chip_run(chip, ops, count, error);
}

bool fg_contact_check(struct fg_chip *chip, bool reads_data, struct fg_error *error)
{
    struct round first = {0};
    struct round next = {0};
    bool is_id_steady = true;
    bool is_data_steady = true;

    if (!read_round(chip, reads_data, &first, error))
        return false;
    for (size_t i = 0; i < CHECK_PLACES; i++)
        memcpy(first.ids[i], chip->id, 3);
    for (int count = 1; count < CHECK_ROUNDS; count++) {
        if (!read_round(chip, reads_data, &next, error))
            return false;
        if (fg_bytes_float(next.ids[0], sizeof(next.ids[0])))
            return fg_chip_check_presence(chip, next.ids[0], error);
        is_id_steady &= memcmp(first.ids, next.ids, sizeof(next.ids)) == 0;
        is_data_steady &= memcmp(first.data, next.data, sizeof(next.data)) == 0;
    }
    return (is_id_steady && is_data_steady) ||
           fg_fail(error, FG_UNSTEADY_READ,
                   "poor contact: reads at %g MHz do not agree. Reseat the chip, clean the "
                   "socket, or lower clock_hz%s",
                   chip->clock_hz / 1e6,
                   is_id_steady ? ". If the chip is salvaged, its cells may flicker: use forceErase"
                                : "");
}

/* Leaves `address` at the last place looked at, if the chip is blank there too. */
static bool find_data(struct fg_chip *chip, uint32_t *address, uint8_t *bytes, bool *has_data,
                      struct fg_error *error)
{
    for (uint32_t place = 0; place < TUNE_ROUNDS && !*has_data; place++) {
        *address = chip->part.size / TUNE_ROUNDS * place;
        if (!fg_array_read_steady(chip, *address, bytes, TUNE_BYTES, error))
            return false;
        *has_data = !fg_bytes_float(bytes, TUNE_BYTES);
    }
    return true;
}

/* A garbled opcode could be a write enable, so each round ends with a slow write disable. */
static bool is_steady(struct fg_chip *chip, uint32_t address, const uint8_t *expected,
                      uint32_t *real_hz, struct fg_error *error)
{
    uint8_t bytes[TUNE_BYTES];
    struct fg_error later;
    bool ok = true;

    for (int round = 0; ok && round < TUNE_ROUNDS; round++) {
        ok = fg_chip_go_on(chip, error) && fg_chip_confirm(chip, error) &&
             fg_array_read(chip, address, bytes, TUNE_BYTES, error) &&
             fg_array_compare(&chip->secret, address, expected, bytes, TUNE_BYTES, error);
        /* A programmer has only some clocks. */
        *real_hz = chip->bus->real_hz ? chip->bus->real_hz : chip->clock_hz;
        ok = fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE, .max_hz = FG_TUNE_FROM_HZ),
                        ok ? error : &later) &&
             ok;
    }
    return ok;
}

bool fg_tune(struct fg_chip *chip, uint32_t max_hz, struct fg_tuning *tuning,
             struct fg_error *error)
{
    static const uint8_t ladder_mhz[] = {1,  2,  4,  6,  8,  10, 12, 16, 20,
                                         25, 30, 33, 40, 50, 60, 70, 85, 104};
    const uint32_t start_hz = chip->clock_hz;
    uint8_t expected[TUNE_BYTES];
    uint32_t address = 0;

    *tuning = (struct fg_tuning){0};
    if (chip->bus->take_clock && !chip->bus->take_clock(chip->bus, error))
        return false;
    if (chip->bus->is_clock_unknown)
        return fg_fail(error, FG_UNSUPPORTED, "this programmer cannot set its clock");
    max_hz = FG_MIN(max_hz, chip->part.max_hz);
    fg_chip_enter(chip, FG_PHASE_READ);
    if (!find_data(chip, &address, expected, &tuning->has_data, error))
        return false;
    for (size_t i = 0; i < FG_COUNT(ladder_mhz) && tuning->steady_hz < max_hz && !tuning->failed_hz;
         i++) {
        uint32_t real_hz;

        chip->clock_hz = FG_MIN(ladder_mhz[i] * FG_MHZ, max_hz);
        if (!is_steady(chip, address, expected, &real_hz, error)) {
            tuning->failed_hz = real_hz;
        } else if (real_hz > tuning->steady_hz) {
            tuning->suggested_hz = tuning->steady_hz;
            tuning->steady_hz = real_hz;
        }
    }
    chip->clock_hz = start_hz;
    if (tuning->failed_hz && (!tuning->steady_hz || error->reason == FG_BUS_ERROR ||
                              error->reason == FG_CANCELLED || error->reason == FG_INTERRUPTED))
        return false;
    if (!tuning->failed_hz || !tuning->suggested_hz)
        tuning->suggested_hz = tuning->steady_hz;
    return fg_chip_confirm(chip, error);
}
