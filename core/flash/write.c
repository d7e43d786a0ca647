#include "flash/protect.h"
#include "flash/read.h"
#include "flash/writer.h"

static void release(struct fg_writer *writer)
{
    free(writer->pages);
    free(writer->erases);
    free(writer->kept);
}

#define AUTO_WRITER __attribute__((cleanup(release))) struct fg_writer

static bool prepare(struct fg_writer *writer, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;

    writer->block = chip->part.erase[0].size;
    writer->total_bytes = fg_target_bytes(writer->target);
    writer->pages = calloc(chip->part.size / FG_PAGE, 1);
    writer->erases = calloc(chip->part.size / writer->block, 1);
    if (!writer->pages || !writer->erases)
        return fg_fail_memory(error);
    fg_chip_enter(chip, FG_PHASE_SURVEY);
    if (!chip->part.family->read_protection(chip, &writer->found, error))
        return false;
    writer->fixed = fg_protection_fixed(&chip->part, &writer->found);
    return true;
}

static bool survey(struct fg_writer *writer, bool may_guess, struct fg_error *error)
{
    fg_chip_enter(writer->chip, FG_PHASE_SURVEY);
    writer->done_bytes = 0;
    return fg_survey_fixed(writer, error) && fg_survey_and_plan(writer, may_guess, error);
}

/* Adds the plan's work to `report`, and returns the sectors that it changes. */
static struct fg_ranges tally(struct fg_writer *writer, struct fg_write_report *report)
{
    const struct fg_chip *chip = writer->chip;
    struct fg_ranges sectors = {0};
    struct fg_range extent;

    for (uint32_t start = 0; start < chip->part.size; start = fg_range_end(extent)) {
        const struct fg_erase_type *type = fg_writer_erase(writer, start);
        uint32_t pages = 0;

        extent = fg_writer_extent(writer, start);
        for (uint32_t at = start; at < fg_range_end(extent); at += FG_PAGE) {
            uint8_t flags = *fg_writer_flags(writer, at);

            pages += (flags & (type ? FG_PAGE_DATA : FG_PAGE_PROGRAM)) != 0;
            if (type && (flags & (FG_PAGE_DATA | FG_PAGE_TARGET)) == FG_PAGE_DATA)
                report->bytes_kept += FG_PAGE;
        }
        if (type)
            report->erases[type - chip->part.erase]++;
        if (type || pages)
            fg_ranges_add(&sectors, fg_part_sectors_around(&chip->part, extent));
        report->pages_programmed += pages;
        writer->planned_ns += fg_array_read_ns(chip, pages * FG_PAGE);
    }
    report->estimate_us = writer->planned_ns / FG_NS_PER_US;
    return sectors;
}

static bool needs_lift(const struct fg_writer *writer, const struct fg_ranges *sectors)
{
    FG_RANGES_EACH(range, sectors)
        if (fg_ranges_overlap(&writer->found.ranges, *range))
            return true;
    return false;
}

static bool run_pass(struct fg_writer *writer, bool may_guess, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    struct fg_write_report planned = {0};
    struct fg_ranges sectors;

    if (!survey(writer, may_guess, error))
        return false;
    sectors = tally(writer, &planned);
    writer->report->estimate_us += planned.estimate_us;
    if (needs_lift(writer, &sectors)) {
        fg_chip_enter(chip, FG_PHASE_PROTECT);
        writer->report->lifts_protection = true;
        if (!chip->part.family->lift(chip, &writer->found, &sectors, error))
            return false;
    }
    return fg_program_plan(writer, error) && (!sectors.count || fg_crosscheck(writer, error));
}

static bool restore_protection(struct fg_writer *writer, bool ok, struct fg_error *error)
{
    struct fg_chip *chip = writer->chip;
    struct fg_error later;

    if (!writer->report->lifts_protection)
        return ok;
    fg_chip_enter(chip, FG_PHASE_PROTECT);
    if (ok)
        return fg_chip_confirm(chip, error) &&
               (chip->part.family->restore(chip, &writer->found, error) ||
                fg_fail_in(error, "putting the protection back"));
    if (fg_chip_answers(chip) ? !chip->part.family->restore(chip, &writer->found, &later)
                              : writer->found.is_lift_lasting)
        fg_error_append(error, ". Its protection could not be put back: the status was %02X %02X",
                        writer->found.status.bytes[0], writer->found.status.bytes[1]);
    fg_bus_set_line(chip->bus, FG_LINE_WP, writer->found.is_wp_asserted, &later);
    return false;
}

bool fg_write(struct fg_chip *chip, const struct fg_target *target, struct fg_write_report *report,
              struct fg_error *error)
{
    AUTO_WRITER writer = {.chip = chip, .target = target, .report = report};
    bool ok;

    *report = (struct fg_write_report){0};
    if (!fg_target_check_fit(target, &chip->part, error))
        return false;
    ok = prepare(&writer, error) && fg_array_begin(chip, error) && run_pass(&writer, true, error);
    if (!ok && writer.has_guessed_wrong) {
        report->was_repaired = true;
        ok = fg_chip_confirm(chip, error) && run_pass(&writer, false, error);
    }
    ok = restore_protection(&writer, fg_array_end(chip, ok, error), error);
    if (!fg_chip_conclude(chip, ok, error))
        return false;
    /* A fault can look like a wrong guess, so a repair is followed by a whole second read. */
    if (report->was_repaired)
        return fg_verify(chip, target, NULL, error);
    fg_chip_enter(chip, FG_PHASE_VERIFY);
    fg_chip_report(chip, writer.total_bytes, writer.total_bytes, 0);
    return true;
}

bool fg_write_plan(struct fg_chip *chip, const struct fg_target *target,
                   struct fg_write_report *report, struct fg_error *error)
{
    AUTO_WRITER writer = {.chip = chip, .target = target, .report = report};
    struct fg_ranges sectors;

    *report = (struct fg_write_report){0};
    if (!fg_target_check_fit(target, &chip->part, error) ||
        !fg_chip_conclude(chip, prepare(&writer, error) && survey(&writer, false, error), error))
        return false;
    sectors = tally(&writer, report);
    report->lifts_protection = needs_lift(&writer, &sectors);
    report->estimate_us =
        FG_MAX(report->estimate_us, fg_read_estimate_us(chip, writer.total_bytes));
    return true;
}

bool fg_write_check(struct fg_chip *chip, const struct fg_target *target, struct fg_error *error)
{
    AUTO_WRITER writer = {.chip = chip, .target = target};

    return fg_target_check_fit(target, &chip->part, error) &&
           fg_chip_conclude(chip,
                            prepare(&writer, error) &&
                                (!writer.fixed.count || fg_survey_fixed(&writer, error)),
                            error);
}
