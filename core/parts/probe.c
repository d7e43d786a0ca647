#include "parts/probe.h"

#include "parts/family.h"

/* No single answer decides. */
#define REFUSALS 2
#define MOST_TRIES 200

enum answer { NO_ANSWER, REFUSED, TAKEN };

static bool ask(struct fg_chip *chip, uint32_t address, enum answer *answer, struct fg_error *error)
{
    static const uint8_t blank[FG_PAGE] = {[0 ... FG_PAGE - 1] = 0xFF};
    const uint32_t clock_hz = FG_MIN(chip->clock_hz, FG_CAREFUL_HZ);
    const uint64_t in_time_ns = 8 * sizeof(blank) * FG_NS_PER_S / clock_hz +
                                chip->part.page_time.typical_us * FG_NS_PER_US / 4;
    uint8_t before;
    uint8_t after;
    const struct fg_op ops[] = {
        FG_OP(FG_OP_WRITE_ENABLE),
        FG_OP(FG_OP_READ_STATUS, FG_IN(&before, 1)),
        FG_OP_ADDR(FG_OP_PAGE_PROGRAM, address, .max_hz = clock_hz, FG_OUT(blank, sizeof(blank))),
        FG_OP(FG_OP_READ_STATUS, FG_IN(&after, 1)),
    };
    const uint64_t start_ns = fg_chip_now_ns(chip);
    bool is_late;

    if (!fg_chip_run(chip, ops, FG_COUNT(ops), error))
        return false;
    /* A poll that was held up may have missed the whole program. */
    is_late = chip->bus->splits_messages && fg_chip_now_ns(chip) - start_ns > in_time_ns;
    *answer = after & FG_STATUS_BUSY                 ? TAKEN
              : (before & FG_STATUS_WEL) && !is_late ? REFUSED
                                                     : NO_ANSWER;
    return fg_wait(chip, (struct fg_wait){"page program", .time = chip->part.page_time}, error) &&
           fg_chip_op(chip, FG_OP(FG_OP_WRITE_DISABLE), error);
}

static bool probe_page(struct fg_chip *chip, uint32_t address, struct fg_error *error)
{
    for (int tries = 0, refusals = 0; refusals < REFUSALS; tries++) {
        enum answer answer;

        if (tries == MOST_TRIES)
            return fg_fail(error, FG_NOT_APPLIED,
                           "the chip could not be asked in time whether it protects " FG_ADDR
                           ": the board is too busy for a GPIO chip select",
                           address);
        if (!ask(chip, address, &answer, error))
            return false;
        if (answer == TAKEN)
            return fg_fail(error, FG_NOT_APPLIED,
                           "the chip takes a program at " FG_ADDR
                           ", which by the datasheet's tables its status bits protect: its TB bit "
                           "may work the other way round",
                           address);
        refusals += answer == REFUSED;
    }
    return true;
}

bool fg_probe_protected(struct fg_chip *chip, const struct fg_ranges *ranges,
                        struct fg_error *error)
{
    FG_RANGES_EACH(range, ranges)
        if (!probe_page(chip, range->start, error) ||
            !probe_page(chip, fg_range_end(*range) - FG_PAGE, error))
            return false;
    return true;
}
