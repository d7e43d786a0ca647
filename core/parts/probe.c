#include "parts/probe.h"

#include "parts/family.h"

/* No single answer decides. */
#define REFUSALS 2
#define MOST_TRIES 200
#define FEW_TRIES 8

enum answer { NO_ANSWER, REFUSED, TAKEN };

static bool ask(struct fg_chip *chip, uint32_t address, enum answer *answer, struct fg_error *error)
{
    static const uint8_t blank[FG_PAGE] = {[0 ... FG_PAGE - 1] = 0xFF};
    const uint32_t length = chip->part.page_size ? chip->part.page_size : FG_PAGE;
    const uint32_t clock_hz = FG_MIN(chip->clock_hz, FG_CAREFUL_HZ);
    const uint64_t in_time_ns =
        8 * length * FG_NS_PER_S / clock_hz + chip->part.page_time.typical_us * FG_NS_PER_US / 4;
    uint8_t before;
    uint8_t after;
    const struct fg_op ops[] = {
        FG_OP(FG_OP_WRITE_ENABLE),
        FG_OP(FG_OP_READ_STATUS, FG_IN(&before, 1)),
        FG_OP(fg_part_program_opcode(&chip->part), FG_AT(&chip->part, address), .max_hz = clock_hz,
              FG_OUT(blank, length)),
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

static bool ask_until_sure(struct fg_chip *chip, uint32_t address, int most_tries,
                           enum answer *answer, struct fg_error *error)
{
    for (int tries = 0, refusals = 0; tries < most_tries; tries++) {
        if (!ask(chip, address, answer, error))
            return false;
        refusals += *answer == REFUSED;
        if (*answer == TAKEN || refusals == REFUSALS)
            return true;
    }
    *answer = NO_ANSWER;
    return true;
}

static bool probe_page(struct fg_chip *chip, uint32_t address, struct fg_error *error)
{
    enum answer answer;

    if (!ask_until_sure(chip, address, MOST_TRIES, &answer, error))
        return false;
    if (answer == NO_ANSWER)
        return fg_fail(error, FG_NOT_APPLIED,
                       "the chip could not be asked in time whether it protects " FG_ADDR
                       ": the board is too busy for a GPIO chip select",
                       address);
    return answer == REFUSED ||
           fg_fail(error, FG_NOT_APPLIED,
                   "the chip takes a program at " FG_ADDR
                   ", which by the datasheet's tables its status bits protect: its TB bit may "
                   "work the other way round",
                   address);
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

static bool check_page(struct fg_chip *chip, uint32_t address, enum answer wrong, int most_tries,
                       struct fg_error *error)
{
    enum answer answer;

    if (!ask_until_sure(chip, address, most_tries, &answer, error))
        return false;
    if (answer == NO_ANSWER && most_tries == MOST_TRIES)
        return fg_fail(error, FG_NOT_APPLIED,
                       "the chip could not be asked in time what it protects, and its ranges are "
                       "not known for sure");
    return answer != wrong ||
           fg_fail(error, FG_NOT_APPLIED,
                   "the chip %s a program at " FG_ADDR ", so its ranges are not those of the %s: "
                   "it is another part, or another generation",
                   wrong == TAKEN ? "takes" : "refuses", address, chip->part.name);
}

bool fg_probe_range(struct fg_chip *chip, const struct fg_ranges *ranges, bool also_outside,
                    struct fg_error *error)
{
    const int tries = also_outside ? MOST_TRIES : FEW_TRIES;

    FG_RANGES_EACH(range, ranges) {
        const uint32_t end = fg_range_end(*range);

        if (!check_page(chip, range->start, TAKEN, tries, error) ||
            !check_page(chip, end - FG_PAGE, TAKEN, tries, error) ||
            (also_outside && range->start &&
             !check_page(chip, range->start - FG_PAGE, REFUSED, tries, error)) ||
            (also_outside && end < chip->part.size &&
             !check_page(chip, end, REFUSED, tries, error)))
            return false;
    }
    return true;
}
